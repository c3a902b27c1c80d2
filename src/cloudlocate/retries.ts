import type { GnssError } from "../common/errors";
import { isRecord } from "../common/values";

const GROWTH = 4;
const LONGEST_FACTOR = 64;
/** Refusals that are about the service's state. Any other would only be paid for again. */
const PASSING_REFUSALS = /^(NO_EPHEMERIS|QUEUE_FULL|RATE_LIMITED|TIMEOUT|CLOSED|INTERNAL)$/;

/** `answer` is the content of the service's answer, if one came. */
export function mayPass({ code }: GnssError, answer: unknown): boolean {
  if (code === "TIMEOUT" || code === "PUBLISH_FAILED") return true;
  const refusal = isRecord(answer) && isRecord(answer.Error) ? answer.Error.Code : undefined;
  return typeof refusal === "string" && PASSING_REFUSALS.test(refusal);
}

/** The pause after so many failed tries, spread a little so that a fleet does not retry in step. */
export function retryPause(firstMs: number, tries: number): number {
  return firstMs * Math.min(LONGEST_FACTOR, GROWTH ** (tries - 1)) * (0.8 + 0.2 * Math.random());
}
