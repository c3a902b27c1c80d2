import type { Band, SatelliteView, SignalView } from "../../../src/fix/position";
import type { System } from "../../../src/protocol/systems";
import { byId, html, redraw } from "./dom";
import { bySystem, describe, systemIcon } from "./systems";

/** The top of the scale in dB-Hz. The style sheet draws its rules at 20 and 40. */
const FULL_SCALE = 55;
const BANDS: Band[] = ["L1", "L2", "L5", "L6"];

function signalsOf({ signals, cno }: SatelliteView): SignalView[] {
  const all = signals.length > 0 ? signals : [{ cno: cno ?? 0 }];
  return all.filter((signal) => signal.cno > 0).sort((a, b) => (a.band ?? "").localeCompare(b.band ?? ""));
}

function bar({ band, cno }: SignalView): HTMLElement {
  const element = html("i", { class: "bar", "data-band": band ?? "" });
  element.style.setProperty("--lack", `${Math.max(0, 100 - (100 * cno) / FULL_SCALE)}%`);
  return element;
}

function column(satellite: SatelliteView): HTMLElement {
  const signals = signalsOf(satellite);
  const strengths = signals.map(({ name, band, cno }) => `${name ?? band ?? "Signal"}: ${cno} dB-Hz`);
  const label = [describe(satellite), ...strengths].join("\n");
  return html(
    "div",
    { class: satellite.used === false ? "column unused" : "column", role: "img", title: label },
    html("div", { class: "bars" }, ...signals.map(bar)),
    html("span", {}, String(satellite.svId)),
  );
}

function group([system, satellites]: [System, SatelliteView[]]): HTMLElement {
  const scale = html(
    "div",
    { class: "scale", "aria-hidden": "true" },
    html("span", {}, "40"),
    html("span", {}, "20"),
  );
  const element = html(
    "div",
    { class: "system", "data-system": system },
    html("h3", {}, systemIcon(system), system),
    html("div", { class: "columns" }, scale, ...satellites.map(column)),
  );
  element.style.setProperty("--satellites", String(satellites.length));
  return element;
}

/** A bar for each signal, grouped by satellite and system. A band has its own fill. */
export function showSignals(satellites: SatelliteView[]): void {
  const heard = satellites.filter((satellite) => signalsOf(satellite).length > 0);
  byId("signals").hidden = heard.length === 0;
  redraw(byId("signal-bars"), heard, () => bySystem(heard).map(group));
  const bands = BANDS.filter((band) =>
    heard.some(({ signals }) => signals.some((signal) => signal.band === band)),
  );
  redraw(byId("band-legend"), bands, () => [
    ...bands.map((band) => html("li", {}, html("i", { class: "bar", "data-band": band }), band)),
    html("li", { class: "unused" }, html("i", { class: "bar" }), "Not used"),
  ]);
}
