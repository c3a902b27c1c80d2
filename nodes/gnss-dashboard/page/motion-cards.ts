// Speed, fix, position, trip and the two charts.
import type { ReceiverState, TripView } from "../../../src/dashboard/page-protocol";
import type { Position } from "../../../src/fix/position";
import { showCard } from "./card";
import { drawChart } from "./chart";
import { byId, setText, showFacts, type Tone } from "./dom";
import { accuracy, coordinate, distance, duration, fixed, heading, measure, utc } from "./format";
import { leadOf, type Model, ORIGINS } from "./model";
import type { Units } from "./units";

const DIAL_ENDS = [10, 20, 40, 80, 120, 160, 240, 400, 1000, 2000];
const DIAL_DEGREES = 240;

export function fixState({ valid, mode, rtk, differential, degraded }: Position): [Tone, string] {
  if (mode === "time-only") return ["idle", "Time only"];
  if (!valid) return ["bad", "No fix"];
  if (mode === "dead-reckoning") return ["warn", "Dead reckoning"];
  if (rtk) return ["good", `RTK ${rtk}`];
  if (mode === "2d") return ["warn", "2D fix"];
  if (degraded) return ["warn", "Weak 3D fix"];
  return ["good", differential ? "3D DGNSS fix" : "3D fix"];
}

function showDial(speed: number | undefined, top: number | undefined, { speed: unit }: Units): void {
  const [now, most] = [(speed ?? 0) / unit.size, (top ?? 0) / unit.size];
  const end =
    DIAL_ENDS.find((candidate) => candidate >= Math.max(now, most)) ?? Math.ceil(Math.max(now, most));
  setText(byId("speed-value"), speed === undefined ? "–" : fixed(now, now < 999.95 ? 1 : 0));
  setText(byId("speed-unit"), unit.label);
  setText(byId("dial-end"), String(end));
  setText(byId("top-speed"), measure(top, unit, 1) ?? "–");
  byId("dial-fill").setAttribute("stroke-dasharray", `${(100 * now) / end} 200`);
  byId("dial-fill").classList.toggle("absent", speed === undefined);
  byId("dial-top").setAttribute("transform", `rotate(${DIAL_DEGREES * (most / end - 0.5)})`);
  byId("dial-top").classList.toggle("absent", top === undefined);
}

function showPosition(position: Position | undefined, units: Units): void {
  const digits = position?.rtk ? 8 : 6;
  showFacts(byId("position"), [
    ["Latitude", coordinate(position?.lat, "NS", digits)],
    ["Longitude", coordinate(position?.lon, "EW", digits)],
    ["Altitude", measure(position?.alt, units.near, 1)],
    ["Accuracy", accuracy(position?.accuracy, units)],
    ["Heading", heading(position?.heading)],
    ["Satellites", position?.satellitesUsed?.toString()],
  ]);
}

function showTrip(trip: TripView | undefined, units: Units): void {
  byId("trip").hidden = !trip;
  showFacts(byId("trip-facts"), [
    ["Distance", distance(trip?.distance, units)],
    ["Moving time", duration(trip?.movingTime)],
    ["Mean speed", measure(trip?.meanSpeed, units.speed, 1)],
    ["Climb", measure(trip?.climb, units.near)],
  ]);
}

function showCharts({ speeds, altitudes }: Partial<ReceiverState>, units: Units): void {
  const charts = [
    { id: "speeds", samples: speeds?.items ?? [], axis: { unit: units.speed, leastSpan: 5, fromZero: true } },
    { id: "altitudes", samples: altitudes?.items ?? [], axis: { unit: units.near, leastSpan: 10 } },
  ];
  byId("history").hidden = charts.every(({ samples }) => samples.length === 0);
  for (const { id, samples } of charts) byId(id).hidden = samples.length === 0;
  for (const { id, samples, axis } of charts) {
    setText(byId(`${id}-unit`), `${axis.unit.label} · UTC`);
    drawChart(byId(`${id}-chart`), samples, axis);
  }
}

export function showMotion(model: Model, receiver: ReceiverState | undefined, units: Units): void {
  const lead = receiver && leadOf(receiver);
  byId("overview").hidden = !lead;
  showCard("speed", model, lead, (position) => {
    const time = utc(position.time);
    setText(byId("fix-time"), time ? `${time.slice(11)} UTC` : "No time yet");
    setText(byId("fix-date"), time?.slice(0, 10) ?? "");
    showDial(position.speed, receiver?.trip?.topSpeed, units);
    return position.valid && position.origin !== "receiver"
      ? ["good", ORIGINS[position.origin]]
      : fixState(position);
  });
  for (const id of ["place", "sky", "signals"])
    byId(id).classList.toggle("stale", !!lead && model.isStale(lead));
  for (const id of ["reset-top-speed", "reset-trip", "reset-scatter"])
    byId(id).hidden = !model.settings?.canReset;
  showPosition(lead?.value, units);
  showTrip(receiver?.trip, units);
  showCharts(receiver ?? {}, units);
}
