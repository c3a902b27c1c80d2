// The measurements, tags and fields of Telegraf's chrony input, so that its dashboards go on working.
import { known } from "../common/values";
import type { Result } from "./chronyd";
import type { Source, SourceStats, Tracking } from "./records";

export interface Point {
  measurement: string;
  tags: Record<string, string | undefined>;
  fields: Record<string, number | string | undefined>;
}

const LEAPS = {
  normal: "normal",
  insert: "insert second",
  delete: "delete second",
  unsynchronised: "not synchronized",
};
const MODES = { server: "client", peer: "peer", refclock: "reference clock" };
const STATES = {
  selected: "sync",
  unusable: "unreach",
  falseticker: "falseticker",
  jittery: "jittery",
  combined: "candidate",
  "not-combined": "outlier",
};

function point(measurement: string, tags: Point["tags"], fields: Point["fields"]): Point {
  return { measurement, tags: known(tags), fields: known(fields) };
}

function trackingPoint(tracking: Tracking): Point {
  const { leap, referenceId, stratum } = tracking;
  return point(
    "chrony",
    { leap_status: leap && LEAPS[leap], reference_id: referenceId, stratum: String(stratum) },
    {
      system_time: tracking.systemTime,
      last_offset: tracking.lastOffset,
      rms_offset: tracking.rmsOffset,
      frequency: tracking.frequency,
      residual_freq: tracking.residualFrequency,
      skew: tracking.skew,
      root_delay: tracking.rootDelay,
      root_dispersion: tracking.rootDispersion,
      update_interval: tracking.updateInterval,
    },
  );
}

function sourcePoint(source: Source, index: number): Point {
  return point(
    "chrony_sources",
    { peer: source.configuredName ?? source.name },
    {
      index,
      ip: source.address,
      poll: source.poll,
      stratum: source.stratum,
      state: source.state && STATES[source.state],
      mode: source.mode && MODES[source.mode],
      flags: source.flags,
      reachability: source.reach,
      sample: source.sampleAge,
      latest_measurement: source.offset,
      latest_measurement_error: source.error,
    },
  );
}

function statsPoint(stats: SourceStats, index: number): Point {
  return point(
    "chrony_sourcestats",
    { peer: stats.configuredName ?? stats.name, reference_id: stats.referenceId },
    {
      index,
      ip: stats.address,
      samples: stats.samples,
      runs: stats.runs,
      span_seconds: stats.span,
      stddev: stats.standardDeviation,
      residual_frequency: stats.frequency,
      skew: stats.skew,
      offset: stats.offset,
      offset_error: stats.offsetError,
    },
  );
}

function countersPoint(measurement: string, counters: Record<string, number>): Point {
  const rename = (name: string): string =>
    name.replace(/^command/, "cmd").replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  const fields = Object.entries(counters).map(([name, count]) => [rename(name), count] as const);
  return point(measurement, {}, Object.fromEntries(fields));
}

function pointsOf({ report, payload }: Result): Point | Point[] | undefined {
  if (report === "tracking") return trackingPoint(payload);
  if (report === "sources") return payload.map(sourcePoint);
  if (report === "sourcestats") return payload.map(statsPoint);
  if (report === "activity" || report === "serverstats")
    return countersPoint(`chrony_${report}`, { ...payload });
  return undefined;
}

/** The payload with tags and fields side by side, and the same as points; undefined if Telegraf lacks the report. */
export function inTelegrafNames(result: Result): { payload: object; points: Point[] } | undefined {
  const points = pointsOf(result);
  if (!points) return undefined;
  const flatten = ({ tags, fields }: Point): object => ({ ...tags, ...fields });
  return Array.isArray(points)
    ? { payload: points.map(flatten), points }
    : { payload: flatten(points), points: [points] };
}
