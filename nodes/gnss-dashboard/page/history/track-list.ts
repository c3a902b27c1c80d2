// The logged tracks by day and device. The server searches and pages, since a fleet has far too many to send.
import type { TrackList as Page } from "../../../../src/dashboard/history-protocol";
import { html, redraw, setText } from "../dom";
import { distance, fileSize } from "../format";
import type { Units } from "../units";
import { hashOf } from "../views";
import { fetchList } from "./sources";

const TYPING_MS = 200;
const REFRESH_MS = 30_000;
const NONE = "No tracks yet. The files of every running track-log node appear here.";

const dayName = (day: string): string =>
  new Date(`${day}T00:00Z`).toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" });

export const clockTime = (at: number): string => new Date(at).toLocaleTimeString("en-GB");

export class TrackList {
  private readonly search = html("input", {
    type: "search",
    placeholder: "Device",
    "aria-label": "Search devices",
  });
  private readonly day = html("select", { "aria-label": "Day" });
  private readonly note = html("p", { id: "history-note", class: "hint", role: "status" }, "Loading…");
  private readonly rows = html("div", { id: "history-rows" });
  private readonly back = html("button", { type: "button", hidden: "" }, "Previous");
  private readonly forward = html("button", { type: "button", hidden: "" }, "Next");
  readonly parts = [
    html("div", { class: "history-filters" }, this.search, this.day),
    this.note,
    this.rows,
    html("div", { class: "history-pages" }, this.back, this.forward),
  ];
  private page: Page = { days: [], tracks: [] };
  /** Where each page up to the present one begins. */
  private starts = [0];
  private request?: AbortController;
  private askedAt = -Infinity;
  private shownAt = -Infinity;
  private shown?: [units: Units, openId: string];

  constructor() {
    const turnTo = (starts: number[]) => {
      this.starts = starts;
      void this.load().then(() => (this.rows.scrollTop = 0));
    };
    let typing: number | undefined;
    this.search.addEventListener("input", () => {
      clearTimeout(typing);
      typing = window.setTimeout(() => turnTo([0]), TYPING_MS);
    });
    this.day.addEventListener("change", () => turnTo([0]));
    this.back.addEventListener("click", () =>
      turnTo(this.starts.length > 1 ? this.starts.slice(0, -1) : [0]),
    );
    this.forward.addEventListener("click", () => {
      if (!this.request) turnTo([...this.starts, this.page.next ?? 0]);
    });
  }

  /** It is called every second while the view is open, so a longer gap means that the viewer has come back. */
  show(units: Units, openId: string): void {
    const now = performance.now();
    if (!this.request && (now - this.askedAt > REFRESH_MS || now - this.shownAt > 2500)) void this.load();
    this.shownAt = now;
    this.shown = [units, openId];
    this.draw(units, openId);
  }

  private async load(): Promise<void> {
    this.request?.abort();
    const { signal } = (this.request = new AbortController());
    const zone = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "";
    const [search, day] = [this.search.value, this.day.value];
    try {
      this.page = await fetchList({ zone, search, day, from: String(this.starts.at(-1)) }, signal);
      setText(this.note, this.page.tracks.length > 0 ? "" : search || day ? "No track matches." : NONE);
    } catch (error) {
      if (!signal.aborted) setText(this.note, (error as Error).message);
    }
    if (signal.aborted) return;
    this.request = undefined;
    this.askedAt = performance.now();
    if (this.shown) this.draw(...this.shown);
  }

  private draw(units: Units, openId: string): void {
    const { days, tracks, next } = this.page;
    const chosen = this.day.value;
    const choices =
      !chosen || days.some(({ day }) => day === chosen) ? days : [{ day: chosen, count: 0 }, ...days];
    redraw(this.day, choices, () => [
      html("option", { value: "" }, "All days"),
      ...choices.map(({ day, count }) => html("option", { value: day }, `${day} (${count})`)),
    ]);
    if (this.day.value !== chosen) this.day.value = chosen;
    this.back.hidden = this.starts.length === 1;
    this.forward.hidden = next === undefined;
    redraw(this.rows, [tracks, units], () =>
      tracks.flatMap((track, index) => {
        const { id, day, device, start, file, bytes } = track;
        const facts = [
          start !== undefined && clockTime(start).slice(0, 5),
          distance(track.distance, units) ?? fileSize(bytes),
          file.split(".").at(-1)?.toUpperCase(),
        ];
        const link = html(
          "a",
          { href: hashOf("history", id), title: file, "data-id": id },
          html("b", {}, device || "Receiver"),
          html("small", {}, facts.filter(Boolean).join(" · ")),
        );
        return day === tracks[index - 1]?.day ? [link] : [html("h3", {}, dayName(day)), link];
      }),
    );
    for (const link of this.rows.querySelectorAll("a")) link.ariaCurrent = String(link.dataset.id === openId);
  }
}
