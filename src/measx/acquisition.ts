import { known } from "../common/values";
import { hasSolvedPosition } from "../protocol/fix-status";
import type { Frame } from "../protocol/frame";
import { readUbx } from "../protocol/ubx/decode";
import { assess, explain, type Assessment, type Shortfall } from "./assess";
import type { Fallback, MeasurementInfo, Measx } from "./measurement";
import type { FilterSettings } from "./settings";

export type Verdict =
  { ok: true; payload: Buffer; measurement: MeasurementInfo } | { ok: false; shortfall: Shortfall };

interface Candidate {
  frame: Frame;
  /** UTC in ms. */
  time?: number;
  satellites?: number;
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
    const { epochs, switchMessage } = this.settings;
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
    if (this.nearestMiss) return explain(this.nearestMiss, this.settings);
    return { code: "NO_MEASUREMENTS", reason: `no ${switchMessage} arrived; ${this.absence()}` };
  }

  takeMeasx(frame: Frame, fields: Measx, time: number | undefined): Verdict | undefined {
    const { settings } = this;
    const assessment = assess(fields, settings);
    const candidate = { ...assessment, frame, time, satellites: assessment.passing, order: this.count++ };
    if (assessment.passing >= settings.minSatellites) this.accepted.push(candidate);
    else if (assessment.passing >= (this.nearestMiss?.passing ?? 0)) this.nearestMiss = assessment;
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

  private keepForFallback(candidate: Assessed): void {
    const { fallback, fallbackSatellites, minSatellites, epochs } = this.settings;
    const keep = (satellites: number, most: number): void => {
      this.reserve = [...this.reserve, { ...candidate, satellites }].sort(strongestFirst).slice(0, most);
    };
    if (fallback === "satellites" && candidate.inView >= fallbackSatellites) keep(candidate.inView, epochs);
    if (fallback === "epochs" && candidate.strong >= minSatellites) keep(candidate.strong, 1);
  }
}

function strongestFirst(a: Assessed, b: Assessed): number {
  return b.bestCno - a.bestCno;
}

function success(candidates: Candidate[], fallback: Fallback): Verdict {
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
