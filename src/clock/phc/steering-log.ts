import { keepLast } from "../../common/statistics";

interface Change {
  phcNs: bigint;
  ppb: number;
  /** What steering had added up to then. */
  addedNs: number;
}

const KEPT_CHANGES = 16;

/**
 * What steering has added to the clock. A timestamp less this is the oscillator's own, so a pulse that is
 * handed over after later adjustments is as good as a prompt one.
 */
export class SteeringLog {
  private readonly changes: Change[];

  constructor(phcNs: bigint, ppb: number) {
    this.changes = [{ phcNs, ppb, addedNs: 0 }];
  }

  get ppb(): number {
    return this.changes[this.changes.length - 1].ppb;
  }

  record(phcNs: bigint, ppb: number): void {
    keepLast(this.changes, { phcNs, ppb, addedNs: this.addedAt(phcNs) }, KEPT_CHANGES);
  }

  addedAt(phcNs: bigint): number {
    const from = this.changes.findLast((change) => change.phcNs <= phcNs) ?? this.changes[0];
    return from.addedNs + (Number(phcNs - from.phcNs) * from.ppb) / (1e9 + from.ppb);
  }

  /** Books an amount that steering turns out to have added beyond what was reckoned. */
  amend(ns: number): void {
    for (const change of this.changes) change.addedNs += ns;
  }
}
