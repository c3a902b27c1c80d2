// The clock, chrony and the logged tracks.
import type {
  ChronySource,
  ChronyTracking,
  ClockPanel,
  Sample,
  TrackEntry,
  Urls,
} from "../../../src/dashboard/page-protocol";
import { showCard } from "./card";
import { drawChart } from "./chart";
import { byId, html, redraw, setText, showFacts, type Tone } from "./dom";
import { fileSize, measure, offset, timeUnit, utc } from "./format";
import type { Model } from "./model";
import { type Cell, showNotes, showTable } from "./table";

const PPM = { label: "ppm", size: 1 };
const CLOCK: Record<ClockPanel["state"], [Tone, string]> = {
  waiting: ["idle", "Waiting"],
  converging: ["idle", "Converging"],
  locked: ["good", "Locked"],
  holdover: ["warn", "Holdover"],
  lost: ["bad", "Lost"],
};
const REFERENCES = { serial: "Serial", pps: "PPS", phc: "PTP clock" };
const SOURCES: Record<NonNullable<ChronySource["state"]>, Cell> = {
  selected: { tone: "good", text: "Selected" },
  combined: { tone: "good", text: "Combined" },
  "not-combined": { tone: "idle", text: "Spare" },
  unusable: { tone: "warn", text: "Unusable" },
  falseticker: { tone: "bad", text: "Falseticker" },
  jittery: { tone: "warn", text: "Jittery" },
};

function fillClock(clock: ClockPanel, offsets: Sample[]): [Tone, string] {
  showFacts(byId("clock-facts"), [
    ["Offset", offset(clock.offset)],
    ["Jitter", offset(clock.jitter)],
    ["Error estimate", offset(clock.errorEstimate)],
    ["Frequency", measure(clock.frequency, PPM, 3)],
    ["Reference", clock.reference && REFERENCES[clock.reference]],
    ["Samples", clock.samples?.toString()],
  ]);
  showNotes(byId("clock-notes"), clock.problems);
  const unit = timeUnit(Math.max(0, ...offsets.map(([, low, high]) => Math.max(-low, high))));
  byId("offsets").hidden = offsets.length === 0;
  setText(byId("offsets-unit"), `${unit.label} · UTC`);
  drawChart(byId("offsets-chart"), offsets, { unit, leastSpan: 1 });
  return CLOCK[clock.state];
}

function fillChrony(sources: ChronySource[], tracking: ChronyTracking | undefined): [Tone, string] {
  byId("chrony-facts").hidden = !tracking;
  showFacts(byId("chrony-facts"), [
    // With the sign that the sources have: positive when the system clock is ahead.
    ["System clock", offset(tracking && -tracking.systemTime)],
    ["RMS offset", offset(tracking?.rmsOffset)],
    ["Stratum", tracking?.stratum?.toString()],
  ]);
  const rows = sources.map(({ name, state, reach, ...source }): Cell[] => [
    name,
    state && SOURCES[state],
    reach === undefined ? undefined : `${reach.toString(2).replaceAll("0", "").length}/8`,
    offset(source.offset),
    offset(source.error),
  ]);
  showTable(byId("chrony-table"), ["Source", "State", "Reach", "Offset", "Error"], rows);
  const isSynchronised = tracking
    ? tracking.leap !== "unsynchronised"
    : sources.some(({ state }) => state === "selected");
  return isSynchronised ? ["good", "Synchronised"] : ["warn", "Not synchronised"];
}

function trackRow({ id, name, logger, bytes, modified }: TrackEntry): HTMLElement {
  const href: Urls["download"] = `tracks/${encodeURIComponent(id)}`;
  const detail = html("small", {}, `${fileSize(bytes)} · ${utc(modified)?.slice(0, 16)} UTC`);
  return html(
    "li",
    {},
    html("a", { href, download: "", title: `Written by ${logger}` }, html("span", {}, name), detail),
  );
}

function showTracks(tracks: TrackEntry[] | undefined): void {
  byId("tracks").hidden = !tracks;
  if (!tracks) return;
  setText(byId("tracks-summary"), tracks.length === 1 ? "1 file" : `${tracks.length} files`);
  const list = byId("tracks-list");
  // The growing file's size changes often, which must not take the keyboard's place in the list.
  const focused = list.querySelector(":focus")?.getAttribute("href");
  redraw(list, tracks, () =>
    tracks.length > 0
      ? tracks.map(trackRow)
      : [html("li", { class: "hint" }, "Nothing has been logged yet.")],
  );
  [...list.querySelectorAll("a")]
    .find((link) => link.getAttribute("href") === focused)
    ?.focus({ preventScroll: true });
}

export function showComputerCards(model: Model): void {
  const { clock, clockOffsets, chronySources, chronyTracking, tracks } = model.panels;
  showTracks(tracks);
  showCard<unknown>("chrony", model, chronySources ?? chronyTracking, () =>
    fillChrony(chronySources?.value ?? [], chronyTracking?.value),
  );
  showCard("clock", model, clock, (value) => fillClock(value, clockOffsets?.items ?? []));
}
