import { wrapped } from "../../common/values";

export const TICKS_PER_SECOND = 1e8;
export const WRAP_TICKS = 2 ** 32;

/** Frames of different ports may leave the board a little out of order. */
const MOST_BACKWARD_S = 1;
/** Up to this, a step is the ordinary pause between frames, whatever the host has been doing. */
const ORDINARY_STEP_S = 1.5;
/** Without the host's clock as a witness, a longer step is more likely a restart than a silence. */
const MOST_FORWARD_S = 10;
const HOST_SLACK_S = 0.5;
const MOST_DRIFT = 2e-4;

/** Unwraps the board's 32-bit counter, which wraps every 42.9 s. */
export class Counter {
  private last?: { ticks: number; hostMs?: number };

  /** After a restart the count goes on from the next wrap, so that it still only grows. */
  unwrap(raw: number, hostMs?: number): { ticks: number; restarted: boolean } {
    const { last } = this;
    const hostGapS = ((hostMs ?? NaN) - (last?.hostMs ?? NaN)) / 1000;
    const step = last ? stepOf(raw, last.ticks, hostGapS) : raw;
    const from = last?.ticks ?? 0;
    const ticks = step === undefined ? (Math.floor(from / WRAP_TICKS) + 1) * WRAP_TICKS + raw : from + step;
    this.last = { ticks: Math.max(ticks, from), hostMs };
    return { ticks, restarted: step === undefined };
  }
}

/** Undefined if the counter cannot have run on from `from`. `hostGapS` is NaN when it is not known. */
function stepOf(raw: number, from: number, hostGapS: number): number | undefined {
  const expected = hostGapS * TICKS_PER_SECOND;
  const byHost = Math.round(expected) + wrapped(raw - from - Math.round(expected), WRAP_TICKS);
  const slack = (HOST_SLACK_S + hostGapS * MOST_DRIFT) * TICKS_PER_SECOND;
  if (hostGapS > ORDINARY_STEP_S && Math.abs(byHost - expected) <= slack) return byHost;
  const step = wrapped(raw - from, WRAP_TICKS);
  const stepS = step / TICKS_PER_SECOND;
  if (stepS < -MOST_BACKWARD_S || stepS > MOST_FORWARD_S) return undefined;
  const mayHaveBooted = raw / TICKS_PER_SECOND <= hostGapS + HOST_SLACK_S && hostGapS > HOST_SLACK_S;
  return stepS > ORDINARY_STEP_S && mayHaveBooted ? undefined : step;
}
