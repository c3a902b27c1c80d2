import { readZones } from "../../../src/geofence/read-zones";
import { complaint } from "../../shared/editor/elements";
import { formOf, saveWith } from "../../shared/editor/form";
import { resourceUrl } from "../../shared/editor/style-sheet";
import { readBy } from "../../shared/editor/validators";

/** The global of the bundle that has the map. Only this dialog loads it, since Leaflet is large. */
declare const gnssZoneEditor: typeof import("./zone-editor");

export const zones = readBy(readZones);

let loading: Promise<unknown> | undefined;

function load(element: HTMLElement): Promise<unknown> {
  return new Promise((resolve, reject) => {
    Object.assign(element, { onload: resolve, onerror: reject });
    document.body.append(element);
  });
}

export function geofenceForm(node: EditedNode): void {
  const form = formOf(node);
  // Until the map has loaded, saving keeps the zones as they are.
  saveWith(node, () => ({}));
  loading ??= Promise.all([
    load(Object.assign(document.createElement("script"), { src: resourceUrl("zone-editor.js") })),
    load(
      Object.assign(document.createElement("link"), {
        rel: "stylesheet",
        href: resourceUrl("zone-editor.css"),
      }),
    ),
  ]);
  loading.then(
    () => {
      if (!form[0].isConnected) return;
      const panel = new gnssZoneEditor.ZonePanel(form, node.zones, resourceUrl("world.json"));
      saveWith(node, () => {
        // Ctrl+Enter saves while a field still has the focus, and so before its change is taken.
        form.find(":focus")[0]?.blur();
        return { zones: panel.value };
      });
      // jQuery UI sends this when Node-RED takes the dialog away.
      form.on("remove", () => panel.close());
    },
    () => {
      loading = undefined;
      form
        .find(".gnss-zones")
        .replaceWith(
          complaint("The map did not load. Check that Node-RED runs, and open this dialog again."),
        );
    },
  );
}
