// The reports of clock-discipline and chronyc, the latter in its own names or in Telegraf's.
import { LEAPS, MODES, STATES } from "../chronyc/records";
import { GnssError, quote } from "../common/errors";
import { isList, isRecord, known, oneOf } from "../common/values";
import { finite, numbers, records, shortText } from "./payload-readers";
import type { ChronySource, ChronyTracking, ClockPanel } from "./page-protocol";

const MAX_PROBLEMS = 10;
const MAX_CHRONY_SOURCES = 64;

// Each in the order of the list that it stands for.
const TELEGRAF_LEAPS = ["normal", "insert second", "delete second", "not synchronized"];
const TELEGRAF_MODES = ["client", "peer", "reference clock"];
const TELEGRAF_STATES = ["sync", "unreach", "falseticker", "jittery", "candidate", "outlier"];

function inEitherNames<T>(value: unknown, ours: readonly T[], telegraf: unknown[]): T | undefined {
  return oneOf(value, ours) ?? ours[telegraf.indexOf(value)];
}

function notAReport(topic: string, payload: unknown, node: string): GnssError {
  return new GnssError(
    "BAD_INPUT",
    `msg.topic is "${topic}", but msg.payload (${quote(payload)}) is no such report. Wire ${node} straight in.`,
  );
}

export function readClock(payload: unknown): ClockPanel {
  const report = isRecord(payload) ? payload : {};
  const state = oneOf(report.state, ["waiting", "converging", "locked", "holdover", "lost"]);
  if (!state) throw notAReport("clock", payload, "clock-discipline");
  return known({
    state,
    reference: oneOf(report.reference, ["serial", "pps", "phc"]),
    source: shortText(report.source),
    time: shortText(report.time),
    ...numbers(report, ["offset", "jitter", "errorEstimate", "frequency", "samples", "clockClass"]),
    problems: records(report.problems, MAX_PROBLEMS).flatMap(({ text }) => shortText(text) ?? []),
  });
}

export function readSources(payload: unknown): ChronySource[] {
  if (!isList(payload)) throw notAReport("chrony/sources", payload, "chronyc");
  return records(payload, MAX_CHRONY_SOURCES).map((source) =>
    known({
      name: shortText(source.configuredName ?? source.name ?? source.peer) ?? "",
      mode: inEitherNames(source.mode, MODES, TELEGRAF_MODES),
      state: inEitherNames(source.state, STATES, TELEGRAF_STATES),
      ...numbers(source, ["stratum", "poll"]),
      reach: finite(source.reach ?? source.reachability),
      sampleAge: finite(source.sampleAge ?? source.sample),
      offset: finite(source.offset ?? source.latest_measurement),
      error: finite(source.error ?? source.latest_measurement_error),
    }),
  );
}

export function readTracking(payload: unknown): ChronyTracking {
  const report = isRecord(payload) ? payload : {};
  const systemTime = finite(report.systemTime ?? report.system_time);
  if (systemTime === undefined) throw notAReport("chrony/tracking", payload, "chronyc");
  return known({
    name: shortText(report.name ?? report.address ?? report.reference_id),
    stratum: finite(typeof report.stratum === "string" ? Number(report.stratum) : report.stratum),
    systemTime,
    lastOffset: finite(report.lastOffset ?? report.last_offset),
    rmsOffset: finite(report.rmsOffset ?? report.rms_offset),
    ...numbers(report, ["frequency", "skew"]),
    leap: inEitherNames(report.leap ?? report.leap_status, LEAPS, TELEGRAF_LEAPS),
  });
}
