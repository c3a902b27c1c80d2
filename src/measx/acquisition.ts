import { known } from "../common/values";
import { hasSolvedPosition } from "../protocol/fix-status";
import type { Frame } from "../protocol/frame";
import { readUbx } from "../protocol/ubx/decode";
import { assess, explain, type Assessment, type Shortfall } from "./assess";
import type { Fallback, MeasurementInfo, Measx } from "./measurement";
import { packing, packingShortfall, type Packing } from "./pack";
import type { FilterSettings } from "./settings";

export type Verdict =
  { ok: true; payload: Buffer; measurement: MeasurementInfo } | { ok: false; shortfall: Shortfall };

interface Candidate {
  frame: Frame;
  /** UTC in ms. */
  time?: number;
  satellites?: number;
  packed?: Packing;
}

interface Assessed extends Candidate, Assessment {
  order: number;
}

/** One attempt to get a measurement, with its fallback. Times are ms on any steady clock. */
export class Acquisition {
  deadline: number;
  private phase: "measuring" | "extended" | "awaiting-position" = "measuring";
  private count = 0;
  private readonly accepted: Assessed[] = [];
  /** The frames that the fallback would take, strongest first; never more than it needs. */
  private reserve: Assessed[] = [];
  private nearestMiss?: Assessment;
  /** The most satellites that could be packed of a frame that would otherwise do, if that was too few. */
  private mostPackable?: number;
  private position?: Candidate;

  constructor(
    private readonly settings: FilterSettings,
    startedAt: number,
    /** Why no measurement may have come. */
    private readonly absence: () => string,
  ) {
    this.deadline = startedAt + settings.timeout * 1000;
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  /** How it stands so far. */
  get shortfall(): Shortfall {
    const { epochs, switchMessage, pack } = this.settings;
    const found = this.accepted.length;
    if (found > 0) {
      return {
        code: "TOO_FEW_EPOCHS",
        reason: `${found} of ${epochs} epochs passed`,
        limit: "epochs",
        found,
        needed: epochs,
      };
    }
    if (pack !== "none" && this.mostPackable !== undefined) return packingShortfall(this.mostPackable, pack);
    if (this.nearestMiss) return explain(this.nearestMiss, this.settings);
    return { code: "NO_MEASUREMENTS", reason: `no ${switchMessage} arrived; ${this.absence()}` };
  }

  takeMeasx(frame: Frame, fields: Measx, time: number | undefined): Verdict | undefined {
    const { settings } = this;
    const assessment = assess(fields, settings);
    const packed = settings.pack === "none" ? undefined : packing(fields, settings.pack);
    const candidate = {
      ...assessment,
      frame,
      time,
      packed,
      satellites: assessment.passing,
      order: this.count++,
    };
    const passes = assessment.passing >= settings.minSatellites;
    if (!passes && assessment.passing >= (this.nearestMiss?.passing ?? 0)) this.nearestMiss = assessment;
    if (packed && !packed.frame) {
      if (passes || this.suitsFallback(assessment))
        this.mostPackable = Math.max(this.mostPackable ?? 0, packed.satellites);
      return undefined;
    }
    if (passes) this.accepted.push(candidate);
    if (this.accepted.length >= settings.epochs) return success(this.accepted, this.fallbackInUse);
    this.keepForFallback(candidate);
    return undefined;
  }

  /** The receiver has applied its own limits to a compact message. */
  takeCompact(frame: Frame, time: number | undefined): Verdict {
    return success([{ frame, time }], this.fallbackInUse);
  }

  takePosition(frame: Frame, time: number | undefined): Verdict | undefined {
    const pvt = this.settings.fallback === "position" ? readUbx(frame, "NAV-PVT") : undefined;
    if (!pvt) return undefined;
    this.position = hasSolvedPosition(pvt) ? { frame, time, satellites: pvt.numSV } : undefined;
    return this.position && this.phase === "awaiting-position"
      ? success([this.position], "position")
      : undefined;
  }

  /** The deadline has passed. Without a verdict, the fallback has moved it. */
  expire(): Verdict | undefined {
    const { fallback, fallbackExtension, positionTimeout } = this.settings;
    if (this.phase !== "measuring" || (fallback !== "extend" && fallback !== "position"))
      return this.conclude();
    this.phase = fallback === "extend" ? "extended" : "awaiting-position";
    this.deadline += (fallback === "extend" ? fallbackExtension : positionTimeout) * 1000;
    return undefined;
  }

  /** No more frames will come. */
  conclude(): Verdict {
    const { fallback } = this.settings;
    if (this.position) return success([this.position], "position");
    if (fallback === "epochs" && this.accepted.length > 0) {
      return success([this.accepted.toSorted(strongestFirst)[0]], fallback);
    }
    if (this.reserve.length > 0)
      return success(
        this.reserve.toSorted((a, b) => a.order - b.order),
        fallback,
      );
    return { ok: false, shortfall: this.shortfall };
  }

  private get fallbackInUse(): Fallback {
    return this.phase === "extended" ? "extend" : "none";
  }

  private suitsFallback({ inView, strong }: Assessment): boolean {
    const { fallback, fallbackSatellites, minSatellites } = this.settings;
    return fallback === "satellites"
      ? inView >= fallbackSatellites
      : fallback === "epochs" && strong >= minSatellites;
  }

  private keepForFallback(candidate: Assessed): void {
    if (!this.suitsFallback(candidate)) return;
    const { fallback, epochs } = this.settings;
    const [satellites, most] = fallback === "satellites" ? [candidate.inView, epochs] : [candidate.strong, 1];
    this.reserve = [...this.reserve, { ...candidate, satellites }].sort(strongestFirst).slice(0, most);
  }
}

function strongestFirst(a: Assessed, b: Assessed): number {
  return a.packed && b.packed ? b.packed.quality - a.packed.quality : b.bestCno - a.bestCno;
}

/** One message of the best epoch. Nothing is known of how a service would take several, since they hold no time. */
function asPacked(candidates: Candidate[]): Candidate[] {
  const quality = ({ packed }: Candidate): number => packed?.quality ?? 0;
  const { packed, time } = candidates.reduce((best, next) => (quality(next) > quality(best) ? next : best));
  return packed?.frame ? [{ frame: packed.frame, time, satellites: packed.satellites }] : candidates;
}

function success(chosen: Candidate[], fallback: Fallback): Verdict {
  const candidates = asPacked(chosen);
  const [{ frame, time, satellites }] = candidates;
  const measurement = known({
    type: frame.name,
    time: time === undefined ? undefined : new Date(time).toISOString(),
    epochs: candidates.length,
    satellites: satellites && Math.min(...candidates.map((candidate) => candidate.satellites ?? 0)),
    fallback,
  });
  return {
    ok: true,
    payload: Buffer.concat(candidates.map((candidate) => candidate.frame.raw)),
    measurement,
  };
}
