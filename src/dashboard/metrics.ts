import type { ServerResponse } from "node:http";
import { collectRegistered } from "../metrics/registry";
import { CONTENT_TYPE, formatMetrics, sampler, type Sample } from "../metrics/text-format";
import type { DashboardModel } from "./dashboard-model";
import type { ChronyTracking, ClockPanel, Reading } from "./page-protocol";

const CLOCK_STATES: ClockPanel["state"][] = ["waiting", "converging", "locked", "holdover", "lost"];

function clockSamples({ state, offset, jitter, errorEstimate }: ClockPanel): Sample[] {
  const sample = sampler("gnss_clock");
  return [
    ...CLOCK_STATES.map((each) =>
      sample("state", "1 for the present state.", each === state, { state: each }),
    ),
    sample("offset_seconds", "True time minus the clock.", offset),
    sample("jitter_seconds", "How much the offset scatters.", jitter),
    sample("error_estimate_seconds", "The estimated error of the clock.", errorEstimate),
  ];
}

function chronySamples({ systemTime, stratum, leap }: ChronyTracking): Sample[] {
  const sample = sampler("gnss_chrony");
  return [
    sample("synchronized", "1 if chronyd is synchronized.", leap && leap !== "unsynchronised"),
    sample("offset_seconds", "chronyd's time minus the system clock.", systemTime),
    sample("stratum", "chronyd's stratum.", stratum),
  ];
}

/** Prometheus stamps each value with the time of the scrape, so a stale one must be left out. */
function whileFresh<T>(
  name: string,
  reading: Reading<T> | undefined,
  now: number,
  samplesOf: (value: T) => Sample[],
): Sample[] {
  if (!reading) return [];
  const isFresh = now - reading.at <= reading.staleAfter;
  const up = sampler(name)("up", "1 while reports arrive.", isFresh);
  return isFresh ? [up, ...samplesOf(reading.value)] : [up];
}

export function metricsText(model: DashboardModel, now: number): string {
  return formatMetrics([
    ...model.metrics.samples(now),
    ...whileFresh("gnss_clock", model.clock.current, now, clockSamples),
    ...whileFresh("gnss_chrony", model.chronyTracking.current, now, chronySamples),
    ...collectRegistered(),
  ]);
}

export function sendMetrics(model: DashboardModel, response: ServerResponse): void {
  const text = metricsText(model, performance.now());
  response.writeHead(200, { "Content-Type": CONTENT_TYPE }).end(text);
}
