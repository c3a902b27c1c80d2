// Speed and height along a track. They share a cursor, which a mouse, a finger or the arrow keys move.
import uPlot from "uplot";
import type { OverviewPoint } from "../../../../src/track/reading/overview";
import { html, setText } from "../dom";
import { distance, measure } from "../format";
import type { Units } from "../units";
import { clockTime } from "./track-list";

const HEIGHT = 130;
const KEY_STEPS = 200;
const CHARTS = [
  { field: "speed", title: "Speed", unit: "speed", hue: "--blue", leastSpan: 5 },
  { field: "alt", title: "Height", unit: "near", hue: "--green", leastSpan: 10 },
] as const;

/** In seconds. Undefined unless the times run forward, as a chart needs. A point without one keeps the last. */
function timesOf(points: OverviewPoint[]): number[] | undefined {
  let last = points.find(({ at }) => at !== undefined)?.at ?? 0;
  const times = points.map(({ at }) => (last = at ?? last) / 1000);
  const isTimed = 2 * points.filter(({ at }) => at !== undefined).length > points.length;
  return isTimed && times.every((time, index) => index === 0 || time >= times[index - 1]) ? times : undefined;
}

function timeLabels(ticks: number[], step: number): string[] {
  const date = (tick: number) =>
    new Date(tick * 1000).toLocaleDateString("en-GB", { day: "numeric", month: "short" });
  return ticks.map((tick) =>
    step >= 86_400 ? date(tick) : clockTime(tick * 1000).slice(0, step < 60 ? 8 : 5),
  );
}

export class TrackCharts {
  readonly element = html("section", { id: "history-charts", class: "card", hidden: "" });
  private plots: uPlot[] = [];

  constructor(private readonly onCursor: (point: OverviewPoint | undefined) => void) {
    new ResizeObserver(() => {
      for (const plot of this.plots) {
        const width = plot.root.parentElement?.clientWidth;
        if (width && width !== plot.width) plot.setSize({ width, height: HEIGHT });
      }
    }).observe(this.element);
  }

  /** Yields after each chart. */
  *draw(points: OverviewPoint[], units: Units): Generator<void> {
    for (const plot of this.plots.splice(0)) plot.destroy();
    const charts = CHARTS.filter(
      ({ field }) => points.length > 1 && points.some((point) => point[field] !== undefined),
    );
    const boxes = charts.map(({ field }) => html("div", { id: `history-${field}` }));
    this.element.hidden = charts.length === 0;
    this.element.replaceChildren(...boxes);
    const times = timesOf(points);
    for (const [index, chart] of charts.entries()) {
      this.plots.push(this.plot(boxes[index], chart, points, times, units));
      yield;
    }
  }

  private plot(
    box: HTMLElement,
    chart: (typeof CHARTS)[number],
    points: OverviewPoint[],
    times: number[] | undefined,
    units: Units,
  ): uPlot {
    const { field, title, leastSpan } = chart;
    const unit = units[chart.unit];
    const resting = `${unit.label} · ${times ? "your local time" : units.far.label}`;
    const reading = html("span", { class: "hint" }, resting);
    box.append(html("header", {}, html("h2", {}, title), reading));
    const style = getComputedStyle(box);
    const colour = (name: string) => style.getPropertyValue(name);
    const axis = {
      stroke: colour("--muted"),
      font: `11px ${style.fontFamily}`,
      grid: { stroke: colour("--line"), width: 1 },
      ticks: { show: false },
    };
    const xs = times ?? points.map(({ along }) => along / units.far.size);
    const ys = points.map((point) => (point[field] === undefined ? null : point[field] / unit.size));
    const breaks = xs.flatMap((x, index) =>
      index > 0 && points[index].segment !== points[index - 1].segment ? [[xs[index - 1], x]] : [],
    );
    const showCursor = ({ cursor: { idx } }: uPlot) => {
      const point = typeof idx === "number" ? points[idx] : undefined;
      const where = point?.at === undefined ? distance(point?.along, units) : clockTime(point.at);
      setText(reading, point ? `${measure(point[field], unit, 1) ?? "–"} · ${where}` : resting);
      this.onCursor(point);
    };
    const options: uPlot.Options = {
      width: box.clientWidth,
      height: HEIGHT,
      legend: { show: false },
      cursor: { y: false, sync: { key: "history" } },
      scales: {
        x: { time: times !== undefined },
        y: {
          range: (_, low, high) => {
            const from = field === "speed" ? 0 : low;
            return [from, Math.max(high, from + leastSpan)];
          },
        },
      },
      axes: [
        {
          ...axis,
          size: 24,
          space: 70,
          ...(times && { values: (_plot, ticks, _axis, _space, step) => timeLabels(ticks, step) }),
        },
        { ...axis, size: 44, space: 24 },
      ],
      series: [
        {},
        {
          stroke: colour(chart.hue),
          width: 1.5,
          gaps: (plot, _series, _from, _to, gaps) =>
            [
              ...gaps,
              ...breaks.map((ends) => ends.map((x) => plot.valToPos(x, "x", true)) as [number, number]),
            ].sort(([a], [b]) => a - b),
        },
      ],
      hooks: { setCursor: [showCursor] },
    };
    const plot = new uPlot(options, [xs, ys], box);
    followTouchAndKeys(plot, `${title} along the track. Arrow keys move the cursor.`);
    return plot;
  }
}

/** uPlot itself knows only the mouse. */
function followTouchAndKeys(plot: uPlot, label: string): void {
  const { over } = plot;
  const moveTo = (left: number) => {
    const place = { left: Math.max(0, Math.min(over.clientWidth, left)), top: 1 };
    for (const each of uPlot.sync("history").plots) each.setCursor(place);
  };
  Object.assign(over, { tabIndex: 0, role: "application", ariaLabel: label });
  for (const type of ["pointerdown", "pointermove"] as const)
    over.addEventListener(
      type,
      (event) => event.pointerType !== "mouse" && moveTo(event.clientX - over.getBoundingClientRect().left),
    );
  over.addEventListener("keydown", ({ key }) => {
    const direction = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
    if (direction) moveTo(Math.max(0, plot.cursor.left ?? 0) + (direction * over.clientWidth) / KEY_STEPS);
  });
}
