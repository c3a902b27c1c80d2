// The part of the dialog that edits the zones. Its elements are in the node's HTML.
import { messageOf, quote } from "../../../src/common/errors";
import { isBlank } from "../../../src/common/settings";
import { numberWithin, plural } from "../../../src/common/values";
import { freeName, importZones, readZones } from "../../../src/geofence/read-zones";
import { shapeOf } from "../../../src/geofence/shapes";
import { collectionOf, type Corner, type Geometry, type Ring, type Zone } from "../../../src/geofence/zone";
import { asText } from "../../shared/editor/saved";
import { isPlaceholder } from "../../shared/editor/validators";
import { DrawingMap, type Tool } from "./drawing-map";

const OPEN_STREET_MAP = { url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png", attribution: "" };
const LARGEST_FILE_MB = 4;
const INSTRUCTIONS: Record<Tool | "none", string> = {
  none: "Choose a shape to draw. Click a zone to change it, and drag its handles.",
  circle: "Click the centre, and then the edge.",
  polygon: "Click each corner. Click the first or the last one again to finish.",
  hole: "Click each corner of the hole. Click the first or the last one again to finish.",
};

function readPlace(text: string): Corner {
  const parts = text.trim().split(/\s*[,;\s]\s*/);
  const [lat, lon] = [numberWithin(parts[0], -90, 90), numberWithin(parts[1], -180, 180)];
  if (parts.length === 2 && lat !== undefined && lon !== undefined) return [lon, lat];
  throw new Error(
    `${quote(text)} is not a place. Type the latitude and the longitude, as in 51.4769, -0.0005.`,
  );
}

export class ZonePanel {
  private zones: Zone[] = [];
  private chosen?: Zone;
  private tool?: Tool;
  private readonly map: DrawingMap;

  /** `value` is what the dialog saves. It stays as it came until a zone is changed. */
  constructor(
    private readonly form: JQuery,
    public value: unknown,
    outlineUrl: string,
  ) {
    this.map = new DrawingMap(this.part("map")[0], outlineUrl, {
      chosen: (zone) => this.choose(zone),
      circleDrawn: (coordinates, radius) =>
        this.attempt(() => this.add({ type: "Point", coordinates }, radius)),
      ringDrawn: (ring) =>
        this.attempt(() =>
          this.tool === "hole" ? this.cutHole(ring) : this.add({ type: "Polygon", coordinates: [ring] }),
        ),
      reshaped: () => this.attempt(() => this.commit(this.zones)),
    });
    this.listen();
    this.attempt(() => this.takeValue(value));
    form.find(".gnss-zones").prop("disabled", false);
  }

  close(): void {
    this.map.close();
  }

  private part(name: string): JQuery {
    return this.form.find(`#gnss-zone-${name}`);
  }

  private listen(): void {
    const on = (name: string, event: string, work: (text: string) => void | Promise<void>): void =>
      void this.part(name).on(event, () => this.attempt(() => work(asText(this.part(name).val()))));
    for (const tool of ["circle", "polygon", "hole"] as const)
      on(tool, "click", () => this.use(this.tool === tool ? undefined : tool));
    on("place", "change", (text) => void (text.trim() && this.map.goTo(readPlace(text))));
    on("tiles", "change", () => {
      const isOn = this.part("tiles").is(":checked");
      this.map.showTiles(isOn ? OPEN_STREET_MAP : undefined);
      this.part("credit").prop("hidden", !isOn);
    });
    on("import", "click", () => this.part("file")[0].click());
    on("file", "change", () => this.importFile());
    on("list", "change", (index) => {
      this.choose(this.zones[Number(index)]);
      this.map.fit(this.chosen);
    });
    on("name", "change", (name) => this.edit({ name }));
    on("radius", "change", (radius) => this.edit({ radius }));
    on("centre", "change", (text) => {
      this.edit({}, { type: "Point", coordinates: readPlace(text) });
      this.map.fit(this.chosen);
    });
    on("delete", "click", () =>
      this.commit(
        this.zones.filter((zone) => zone !== this.chosen),
        -1,
      ),
    );
    on("text", "change", (text) => this.takeValue(text, true));
    this.part("source").on("toggle", () => this.showText());
  }

  /** Shows what `work` throws. */
  private attempt(work: () => void | Promise<void>): void {
    const say = (text: string): void => void this.part("problem").text(text).prop("hidden", !text);
    say("");
    new Promise<void>((resolve) => resolve(work())).catch((error: unknown) => say(messageOf(error)));
  }

  /** An environment variable, or text with a mistake in it, is kept and shown as text. */
  private takeValue(value: unknown, isTyped = false): void {
    [this.value, this.zones] = [value, []];
    try {
      if (!isBlank(value) && !isPlaceholder(value)) this.zones = readZones(value);
      if (isTyped && !isPlaceholder(value)) this.value = collectionOf(this.zones);
      this.part("drawing").prop("disabled", isPlaceholder(value));
    } catch (error) {
      // Drawing would replace the text, and the zones in it would be lost.
      this.part("drawing").prop("disabled", true);
      throw error;
    } finally {
      if (this.part("drawing").prop("disabled")) this.part("source").prop("open", true);
      this.choose(undefined);
      this.map.fit();
    }
  }

  /** Throws, and changes nothing, if the node would refuse the zones. */
  private commit(zones: unknown[], chosenIndex = this.zones.findIndex((zone) => zone === this.chosen)): void {
    this.zones = readZones(zones);
    this.value = collectionOf(structuredClone(this.zones));
    this.choose(this.zones[chosenIndex]);
  }

  private get names(): Set<string> {
    return new Set(this.zones.map(({ properties }) => properties.name));
  }

  private add(geometry: Geometry, radius?: number): void {
    const name = freeName(`Zone ${this.zones.length + 1}`, this.names);
    this.commit([...this.zones, { geometry, properties: { name, radius } }], this.zones.length);
    this.part("name").trigger("focus").trigger("select");
  }

  private edit(properties: object, geometry = this.chosen?.geometry): void {
    const edited = { geometry, properties: { ...this.chosen?.properties, ...properties } };
    this.commit(this.zones.map((zone) => (zone === this.chosen ? edited : zone)));
  }

  private cutHole(hole: Ring): void {
    const { chosen } = this;
    if (!chosen || chosen.geometry.type === "Point") return;
    const geometry = structuredClone(chosen.geometry);
    const around = (geometry.type === "Polygon" ? [geometry.coordinates] : geometry.coordinates).find(
      (coordinates) => {
        const shape = shapeOf({ ...chosen, geometry: { type: "Polygon", coordinates } });
        return hole.every(([lon, lat]) => shape.contains({ lat, lon }));
      },
    );
    this.use(undefined);
    if (!around) throw new Error("The hole must lie inside the zone. Draw it again.");
    around.push(hole);
    this.edit({}, geometry);
  }

  /** A zone of the file replaces one of the same name, so that a corrected file can be imported again. */
  private async importFile(): Promise<void> {
    const file = (this.part("file")[0] as HTMLInputElement).files?.[0];
    this.part("file").val("");
    if (!file) return;
    if (file.size > LARGEST_FILE_MB * 1e6)
      throw new Error(
        `The file has more than ${LARGEST_FILE_MB} MB, and Node-RED limits the size of a deploy. Simplify its shapes, or send it to the node in a message.`,
      );
    const { zones, problems } = importZones(new Uint8Array(await file.arrayBuffer()), this.names);
    const imported = new Set(zones.map(({ properties }) => properties.name));
    const kept = this.zones.filter(({ properties }) => !imported.has(properties.name));
    const replaced = this.zones.length - kept.length;
    this.commit([...kept, ...zones], -1);
    this.map.fit();
    this.part("hint").text(
      `Imported ${plural(zones.length, "zone")}.${replaced > 0 ? ` That replaced ${replaced} with the same name.` : ""}`,
    );
    if (problems.length > 0)
      throw new Error(`Left out ${plural(problems.length, "feature")}. ${problems.slice(0, 3).join(" ")}`);
  }

  private use(tool: Tool | undefined): void {
    this.tool = tool;
    this.map.use(tool);
    this.part("hint").text(INSTRUCTIONS[tool ?? "none"]);
    for (const each of ["circle", "polygon", "hole"])
      this.part(each)
        .toggleClass("selected", each === tool)
        .attr("aria-pressed", String(each === tool));
  }

  private choose(zone: Zone | undefined): void {
    this.chosen = zone;
    this.use(undefined);
    this.map.show(this.zones, zone);
    const options = this.zones.map(
      (each, index) => new Option(each.properties.name, String(index), false, each === zone),
    );
    this.part("list")[0].replaceChildren(...options);
    this.part("count").text(`Zones (${this.zones.length})`);
    const centre = zone?.geometry.type === "Point" ? zone.geometry.coordinates : undefined;
    this.part("chosen").toggle(zone !== undefined);
    this.part("round").toggle(centre !== undefined);
    this.part("hole").prop("disabled", !zone || centre !== undefined);
    this.part("name").val(zone?.properties.name ?? "");
    this.part("radius").val(zone?.properties.radius ?? "");
    this.part("centre").val(centre ? `${centre[1]}, ${centre[0]}` : "");
    this.showText();
  }

  private showText(): void {
    if (!this.part("source").prop("open")) return;
    const features = this.zones.map((zone) => JSON.stringify(zone)).join(",\n");
    const text = `{"type":"FeatureCollection","features":[\n${features}\n]}`;
    this.part("text").val(this.part("drawing").prop("disabled") ? asText(this.value) : text);
  }
}
