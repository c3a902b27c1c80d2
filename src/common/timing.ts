import { setTimeout as delay } from "node:timers/promises";

/** Waits, or returns early when `signal` aborts. It never rejects. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  await delay(ms, undefined, { signal }).catch(() => undefined);
}

/** Settles as `work` does, or rejects with `onTimeout()` after `ms`. */
export async function withDeadline<T>(work: Promise<T>, ms: number, onTimeout: () => Error): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => (timer = setTimeout(() => reject(onTimeout()), ms)));
  try {
    return await Promise.race([work, deadline]);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for `work` to end in any way, for `ms` at most. For clean-up, where a failure changes nothing. */
export async function settleWithin(work: Promise<unknown>, ms: number): Promise<void> {
  await withDeadline(work, ms, () => new Error("deadline")).catch(() => undefined);
}

/** Pauses that double up to a limit, spread a little so that a fleet does not retry in step. */
export class Backoff {
  private failures = 0;

  constructor(
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  next(): number {
    return Math.min(this.longestMs, this.firstMs * 2 ** this.failures++) * (0.8 + 0.2 * Math.random());
  }

  reset(): void {
    this.failures = 0;
  }
}

/** A timer that is set, moved and cleared many times. */
export class Alarm {
  private timer?: NodeJS.Timeout;

  constructor(private readonly ring: () => void) {}

  get isSet(): boolean {
    return this.timer !== undefined;
  }

  set(ms: number): void {
    this.clear();
    this.timer = setTimeout(
      () => {
        this.timer = undefined;
        this.ring();
      },
      Math.min(Math.max(0, ms), 2 ** 31 - 1),
    );
  }

  clear(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }
}

let clockOrigin = performance.timeOrigin;

/** Host time in ms with a fraction. Unlike `performance.timeOrigin`, it follows a step of the clock. */
export function hostTime(): number {
  const elapsed = performance.now();
  const coarse = Date.now();
  // The true time lies in [coarse, coarse + 1); nudging the origin into that range converges on it.
  if (clockOrigin + elapsed >= coarse + 1) clockOrigin = coarse + 0.999 - elapsed;
  else if (clockOrigin + performance.now() < coarse) clockOrigin = coarse - elapsed;
  return clockOrigin + elapsed;
}
