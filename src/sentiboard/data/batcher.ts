import type { Sample } from "./link";

const MAX_BATCH_BYTES = 1 << 20;

export interface BatchLimits {
  size: number;
  seconds: number;
}

interface Batch {
  samples: Sample[];
  bytes: number;
  /** On the board's clock. */
  dueAt: number;
}

/** Gathers each port's samples. Its time is the board's, so a recording gives the same batches at any speed. */
export class Batcher {
  private readonly batches = new Map<number, Batch>();

  constructor(
    private readonly limits: BatchLimits,
    private readonly emit: (samples: Sample[]) => void,
  ) {}

  get isEmpty(): boolean {
    return this.batches.size === 0;
  }

  get nextDue(): number {
    return Math.min(...Array.from(this.batches.values(), ({ dueAt }) => dueAt));
  }

  /** Call it with the time of every frame, so that a port which has stopped still gives up its batch. */
  advance(now: number): void {
    for (const [id, { dueAt }] of this.batches) if (now >= dueAt) this.flushPort(id);
  }

  add(sample: Sample): void {
    const { id, data, stamps, isLast } = sample;
    let batch = this.batches.get(id);
    if (!batch)
      this.batches.set(id, (batch = { samples: [], bytes: 0, dueAt: stamps.toa + this.limits.seconds }));
    batch.samples.push(sample);
    batch.bytes += data.length;
    if (isLast || batch.samples.length >= this.limits.size || batch.bytes >= MAX_BATCH_BYTES)
      this.flushPort(id);
  }

  flush(): void {
    for (const id of this.batches.keys()) this.flushPort(id);
  }

  private flushPort(id: number): void {
    const batch = this.batches.get(id);
    this.batches.delete(id);
    if (batch) this.emit(batch.samples);
  }
}
