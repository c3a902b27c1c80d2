import { codeOf, GnssError, messageOf } from "../common/errors";
import { number, seconds, type Settings } from "../common/settings";
import { Alarm, sleep } from "../common/timing";
import { duration } from "../clock/format";
import { UNREACHABLE } from "./route";
import { followedSource } from "./liveness";
import { SOURCE, TRACKING } from "./queries";
import type { Source, Tracking } from "./records";
import { listSources } from "./reports";
import { closedError, type Ask } from "./session";

export const WAIT_OPTIONS = {
  /** As in chronyc, 0 means no limit. */
  maxCorrection: seconds(0, 0, 1e9),
  maxSkew: number(0, { min: 0, max: 1e6, unit: "ppm" }),
  timeout: seconds(60, 0.1, 86_400),
  interval: seconds(1, 0.1, 3600),
};

type Limits = Settings<typeof WAIT_OPTIONS>;
type Talk = <T>(job: (ask: Ask) => Promise<T>, signal: AbortSignal) => Promise<T>;

/** Why the clock does not count as synchronised, if it does not. */
function shortfall(tracking: Tracking, sources: Source[], limits: Limits): string | undefined {
  if (tracking.leap === "unsynchronised" || !followedSource(sources))
    return "chronyd follows no source that is giving samples. The health report says why.";
  if (limits.maxCorrection > 0 && Math.abs(tracking.systemTime) > limits.maxCorrection)
    return `The clock is still ${duration(tracking.systemTime)} off. Wait longer, or send "makestep".`;
  if (limits.maxSkew > 0 && tracking.skew > limits.maxSkew)
    return `The skew is still ${tracking.skew.toPrecision(3)} ppm. Wait longer, or raise maxSkew.`;
  return undefined;
}

/** It also waits for a chronyd that has not started yet. */
export async function waitForSync(talk: Talk, limits: Limits, closing: AbortSignal): Promise<Tracking> {
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const deadline = new Alarm(end);
  deadline.set(limits.timeout * 1000);
  closing.addEventListener("abort", end);
  let reason: string | undefined = "chronyd did not answer. Check that it runs, and its address.";
  try {
    while (!ending.signal.aborted && !closing.aborted) {
      try {
        const { sources, tracking } = await talk(
          async (ask) => ({ sources: await listSources(ask, SOURCE), tracking: await ask(TRACKING) }),
          ending.signal,
        );
        reason = shortfall(tracking, sources, limits);
        if (reason === undefined) return tracking;
      } catch (error) {
        if (UNREACHABLE.has(codeOf(error))) reason = messageOf(error);
        else if (!ending.signal.aborted) throw error;
      }
      await sleep(limits.interval * 1000, ending.signal);
    }
  } finally {
    deadline.clear();
    closing.removeEventListener("abort", end);
  }
  if (closing.aborted) throw closedError();
  throw new GnssError("NOT_SYNCHRONISED", `Not synchronised after ${limits.timeout} s. ${reason}`);
}
