import type { Sample } from "../../../src/dashboard/page-protocol";
import { splitAtStarts } from "./segments";
import { svg } from "./dom";
import { decimalsOf, fixed, roundStep, utc } from "./format";
import type { Unit } from "./units";

interface Axis {
  unit: Unit;
  /** The least range shown, in `unit`, so that noise does not fill the chart. */
  leastSpan: number;
  fromZero?: boolean;
}

const MARGIN = { left: 38, right: 6, top: 8, bottom: 20 };
const TIME_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200];

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step - 1e-9);
  const count = Math.floor(to / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count, 50) }, (_, index) => (first + index) * step);
}

function timeTicks(from: number, to: number, most: number): [number, string][] {
  const least = (to - from) / 1000 / most;
  const step = TIME_STEPS.find((seconds) => seconds >= least) ?? Math.ceil(least / 86_400) * 86_400;
  const [start, end] = step < 60 ? [11, 19] : step < 86_400 ? [11, 16] : [5, 10];
  return multiples(step * 1000, from, to).map((time) => [time, utc(time)?.slice(start, end) ?? ""]);
}

/** Draws values against UTC in an `svg` element, at the size that the layout gives it. */
export function drawChart(chart: Element, samples: Sample[], { unit, leastSpan, fromZero }: Axis): void {
  const { width, height } = chart.getBoundingClientRect();
  if (samples.length === 0 || width === 0) return chart.replaceChildren();
  let [from, to, low, high] = [Infinity, -Infinity, fromZero ? 0 : Infinity, -Infinity];
  for (const [time, least, most] of samples) {
    [from, to] = [Math.min(from, time), Math.max(to, time)];
    [low, high] = [Math.min(low, least / unit.size), Math.max(high, most / unit.size)];
  }
  from = Math.min(from, to - 10_000);
  const lack = Math.max(0, leastSpan - (high - low));
  [low, high] = fromZero ? [low, high + lack] : [low - lack / 2, high + lack / 2];
  const step = roundStep((high - low) / (height > 120 ? 4 : 3));
  [low, high] = [Math.floor(low / step) * step, Math.ceil(high / step) * step];

  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  const x = (time: number) =>
    +(MARGIN.left + ((time - from) / (to - from)) * (right - MARGIN.left)).toFixed(1);
  const y = (value: number) => +(bottom - ((value - low) / (high - low)) * (bottom - MARGIN.top)).toFixed(1);
  const rules = multiples(step, low, high).flatMap((value) => [
    svg("path", { class: "rule", d: `M${MARGIN.left} ${y(value)}H${right}` }),
    svg("text", { class: "tick end", x: MARGIN.left - 8, y: y(value) }, fixed(value, decimalsOf(step))),
  ]);
  const times = timeTicks(from, to, Math.max(2, width / 80))
    .filter(([time]) => x(time) < width - 24)
    .map(([time, label]) => svg("text", { class: "tick", x: x(time), y: height - 6 }, label));
  // The line runs out along the highs and back along the lows, so that no peak is averaged away.
  const runs = splitAtStarts(samples);
  const edge = (run: Sample[], side: 1 | 2) =>
    run.map((sample) => `${x(sample[0])} ${y(sample[side] / unit.size)}`);
  const lines = runs.map((run) => `M${[...edge(run, 2), ...edge(run, 1).reverse()].join("L")}Z`);
  const areas = runs.map((run) => `M${edge(run, 2).join("L")}V${bottom}H${x(run[0][0])}Z`);
  chart.replaceChildren(
    ...rules,
    ...times,
    svg("path", { class: "area", d: areas.join("") }),
    svg("path", { class: "line", d: lines.join("") }),
    svg("circle", { class: "latest", r: 3.5, cx: x(to), cy: y(samples[samples.length - 1][2] / unit.size) }),
  );
}
