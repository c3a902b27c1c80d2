// One track: its name, figures, map and charts.
import { plural } from "../../../../src/common/values";
import type { TrackOverview } from "../../../../src/track/reading/overview";
import type { Tiles } from "../../../shared/page/backdrop";
import { BaseMap } from "../base-map";
import { html, setText, showFacts } from "../dom";
import { distance, duration, measure } from "../format";
import type { Units } from "../units";
import { nextTurn, type Load, type Opened } from "./sources";
import { TrackCharts } from "./track-charts";
import { TrackLine } from "./track-line";

const INVITATION = "Choose a track, or drop a GPX, KML or GeoJSON file here. The file stays in your browser.";
/** A log without a date has its times on the first days of 1970. */
const EARLIEST_DATE = Date.UTC(1971, 0);
/** A track with more points is drawn in steps, so that the page keeps answering. */
const MOST_DRAWN_AT_ONCE = 4096;

function remarksOn({ points, figures, skipped, badTimes, isCutOff }: TrackOverview): string {
  const start = points.find(({ at }) => at !== undefined)?.at;
  const remarks = [
    start !== undefined &&
      start > EARLIEST_DATE &&
      `${new Date(start).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" })}.`,
    `${plural(figures.points ?? 0, "point")}.`,
    start === undefined && "The file has no time for each point, so speeds are not shown.",
    skipped > 0 && `Left out: ${plural(skipped, "point")} without a usable place.`,
    badTimes > 0 && `Left out: ${plural(badTimes, "time")} not written like 2026-01-31T12:00:00Z.`,
    isCutOff && "The file ends in the middle.",
  ];
  return remarks.filter(Boolean).join(" ");
}

export class TrackPanel {
  private readonly title = html("h2", { id: "history-title" });
  private readonly download = html("a", { id: "history-download", download: "", hidden: "" }, "Download");
  private readonly status = html("p", { id: "history-status", class: "hint", role: "status" });
  private readonly progress = html("progress", { "aria-label": "Reading the track", hidden: "" });
  private readonly facts = html("dl", { id: "history-facts", class: "facts" });
  private readonly charts = new TrackCharts((point) => this.line.mark(point));
  private readonly base: BaseMap;
  private readonly line: TrackLine;
  private reading?: AbortController;
  private opened?: Opened;
  private fitted?: Opened;
  private units?: Units;
  private drawn: unknown[] = [];

  constructor(private readonly element: HTMLElement) {
    const frame = html("div", { class: "map-frame" });
    const heading = html(
      "div",
      { class: "history-heading" },
      html("header", {}, this.title, this.download),
      this.status,
      this.progress,
      this.facts,
    );
    const card = html("section", { id: "history-place", class: "card" }, heading, frame);
    element.append(card, this.charts.element);
    this.base = new BaseMap(frame, "history-");
    this.line = new TrackLine(this.base.map);
    card.append(this.line.legend);
    this.clear("No track is open", INVITATION);
  }

  close(): void {
    this.clear("No track is open", INVITATION);
  }

  async open(name: string, load: Load): Promise<void> {
    this.clear(name, "Reading…");
    const { signal } = (this.reading = new AbortController());
    this.progress.hidden = false;
    this.progress.removeAttribute("value");
    // On a phone the list is below the track.
    if (this.element.getBoundingClientRect().top < 0) scrollTo(0, 0);
    try {
      const opened = await load(signal, (share) => !signal.aborted && (this.progress.value = share));
      if (signal.aborted) return;
      const { track, overview } = opened;
      this.clear(track ? track.device || "Receiver" : name, remarksOn(overview));
      this.opened = opened;
      this.download.hidden = !track;
      if (track) this.download.href = `tracks/${track.id}`;
      this.draw();
    } catch (error) {
      if (!signal.aborted) this.clear(name, (error as Error).message, true);
    }
  }

  show(tiles: Tiles, units: Units): void {
    this.units = units;
    this.base.show(tiles, units);
    this.draw();
  }

  private clear(title: string, status: string, isProblem = false): void {
    this.reading?.abort();
    this.opened = this.fitted = undefined;
    this.download.hidden = this.progress.hidden = true;
    setText(this.title, title);
    setText(this.status, status);
    this.status.classList.toggle("problem", isProblem);
    this.draw();
  }

  private draw(): void {
    const { opened, units } = this;
    const wanted = [opened, units, document.documentElement.dataset.theme];
    // A hidden map has no size to fit the track into.
    if (!units || this.element.clientWidth === 0 || wanted.every((part, index) => part === this.drawn[index]))
      return;
    this.drawn = wanted;
    const isLong = (opened?.overview.points.length ?? 0) > MOST_DRAWN_AT_ONCE;
    const steps = this.drawingSteps(opened, units);
    void (async () => {
      while (this.drawn === wanted && !steps.next().done) if (isLong) await nextTurn();
    })();
  }

  private *drawingSteps(opened: Opened | undefined, units: Units): Generator<void> {
    const { points = [], figures = {} } = opened?.overview ?? {};
    this.facts.hidden = !opened;
    showFacts(this.facts, [
      ["Distance", distance(figures.distance, units)],
      ["Moving time", duration(figures.movingTime)],
      ["Mean speed", measure(figures.meanSpeed, units.speed, 1)],
      ["Climb", measure(figures.climb, units.near)],
      ["Total time", duration(figures.elapsedTime)],
      ["Top speed", measure(figures.topSpeed, units.speed, 1)],
    ]);
    yield;
    yield* this.charts.draw(points, units);
    // The viewer may have left for another view between two steps.
    if (this.element.clientWidth === 0) return void (this.drawn = []);
    // Before the line, which would otherwise be drawn at both zoom levels.
    if (opened && opened !== this.fitted) this.line.fit(points);
    this.fitted = opened;
    yield;
    yield* this.line.draw(points, units.speed);
  }
}
