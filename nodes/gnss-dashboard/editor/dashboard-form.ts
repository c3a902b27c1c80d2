import { OPEN_STREET_MAP, PATH_RULE, tidyPath, TILE_RULE, tileSource } from "../../../src/dashboard/address";
import { fieldOf } from "../../shared/editor/form";
import { check } from "../../shared/editor/validators";

export const pagePath = check((text) => tidyPath(text) !== undefined, PATH_RULE);
export const tileUrl = check((text) => tileSource(text) !== undefined, TILE_RULE);

export function dashboardForm(node: EditedNode, httpNodeRoot = "/"): void {
  const pathField = fieldOf(node, "path");
  function showLink(): void {
    const path = tidyPath(String(pathField.val()).trim() || "/gnss");
    $("#gnss-dashboard-link")
      .toggle(path !== undefined)
      .attr("href", `${httpNodeRoot.replace(/\/$/, "")}${path ?? ""}/`);
  }
  pathField.on("input change", showLink);
  showLink();
  $("#gnss-dashboard-osm").on("click", () => {
    for (const [property, value] of Object.entries(OPEN_STREET_MAP))
      fieldOf(node, property).val(value).trigger("change");
  });
}
