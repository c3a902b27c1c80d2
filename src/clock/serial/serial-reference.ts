import { reasons, type Reference, type ReferenceReport, type SampleSink, type TimeMark } from "../reference";
import type { ClockSettings } from "../settings";
import { RecentSamples } from "../time/recent-samples";

export const SERIAL_REASONS = reasons({
  NO_TIME: [
    "no trusted time",
    "No trusted second has arrived on time lately. Check the receiver and its antenna.",
  ],
});

/** In seconds: a message's arrival is never better than this, however steady. */
const BEST_PRECISION = 1e-3;
const FIRST_PRECISION = 1e-2;

/** Compares the system clock with the arrival of each epoch's first byte. */
export class SerialReference implements Reference {
  private readonly samples = new RecentSamples();

  constructor(
    private readonly settings: Pick<ClockSettings, "offset">,
    private readonly sink: SampleSink,
  ) {}

  mark({ utcSeconds, arrivedAt, isPrompt, isLeapSecond, leap }: TimeMark): void {
    // The system clock has no name for 23:59:60.
    if (!isPrompt || isLeapSecond) return;
    const offset = (utcSeconds * 1000 - arrivedAt) / 1000 + this.settings.offset;
    const wholeMs = Math.floor(arrivedAt);
    const systemNs = BigInt(wholeMs) * 1_000_000n + BigInt(Math.floor((arrivedAt - wholeMs) * 1e6));
    this.samples.add(offset);
    this.sink({
      systemNs,
      offset,
      leap,
      precision: Math.max(BEST_PRECISION, this.samples.jitter ?? FIRST_PRECISION),
    });
  }

  correction(): void {
    // Nanoseconds of a pulse mean nothing to a message's arrival.
  }

  report(): ReferenceReport {
    return this.samples.isFresh ? this.samples.locked() : this.samples.without(SERIAL_REASONS.NO_TIME);
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
