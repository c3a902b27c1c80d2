import type { Frame } from "../protocol/frame";
import { eachFrame } from "../protocol/framing/framer";
import { readUbx } from "../protocol/ubx/decode";
import { isPlausible, isPlausibleIonosphere, LIMITS, type Broadcast, type Findings } from "./broadcast";
import type { Ephemeris, EphemerisSource, Klobuchar } from "./ephemeris";
import { readExport, writeExport, type EphemerisExport } from "./export-format";
import { SatelliteHistory } from "./satellite-history";
import { IonosphereHistory } from "./ionosphere-history";
import { readRinex } from "./rinex";
import { RtcmEphemerides } from "./rtcm";
import { SubframeAssembler } from "./subframes";

const keyOf = (gnssId: number, svId: number): number => gnssId * 256 + svId;

/** Broadcast orbits of GPS, GLONASS, Galileo, BeiDou and QZSS. Times are seconds of GPS time since the GPS epoch. */
export class EphemerisStore implements EphemerisSource {
  private readonly satellites = new Map<number, SatelliteHistory>();
  private readonly ionospheres = new IonosphereHistory();
  private readonly assembler = new SubframeAssembler();
  private readonly rtcm = new RtcmEphemerides();
  private changes = 0;
  private newest: number | undefined;

  /** Grows with each change. */
  get revision(): number {
    return this.changes;
  }

  get newestTime(): number | undefined {
    return this.newest;
  }

  /** Takes a message or the bytes of whole frames, and says whether something new was stored. */
  addMessage(message: Frame | Uint8Array): boolean {
    const before = this.changes;
    for (const frame of message instanceof Uint8Array ? eachFrame(message) : [message]) {
      const measurements = readUbx(frame, "RXM-RAWX");
      if (measurements) this.assembler.weekHint = measurements.week;
      if (measurements?.recStat.leapSec) this.assembler.leapSeconds = measurements.leapS;
      const subframe = readUbx(frame, "RXM-SFRBX");
      const findings = subframe
        ? this.assembler.push(subframe)
        : this.rtcm.push(frame, this.assembler.leapSeconds);
      if (findings) this.merge(findings);
    }
    return this.changes > before;
  }

  /** `skipped` counts the ephemeris records of other systems and signals, damaged ones and those already held. */
  addRinex(bytes: Uint8Array | string): { added: number; skipped: number } {
    const content = readRinex(bytes);
    const added = this.merge(content);
    return { added, skipped: content.records - added };
  }

  select(gnssId: number, svId: number, time: number): Ephemeris | undefined {
    return this.satellites.get(keyOf(gnssId, svId))?.select(time);
  }

  /** Whether `select` gives nothing only because the satellite is marked unhealthy. */
  isUnhealthy(gnssId: number, svId: number, time: number): boolean {
    return this.satellites.get(keyOf(gnssId, svId))?.isUnhealthy(time) ?? false;
  }

  ionosphere(time: number): Klobuchar | undefined {
    return this.ionospheres.select(time);
  }

  /** What `select` gives for each satellite. */
  usable(time: number): Ephemeris[] {
    return [...this.satellites.values()].flatMap((history) => history.select(time) ?? []);
  }

  /** A JSON-safe copy. The filter sees unhealthy sets too; the ionosphere models are always included. */
  export(filter: (ephemeris: Ephemeris) => boolean = () => true): EphemerisExport {
    const ephemerides = [...this.satellites.values()].flatMap(({ sets }) =>
      sets.filter((set) => filter(set)),
    );
    return writeExport({ ephemerides, ionosphere: this.ionospheres.models });
  }

  /** Merges an export and returns how many ephemerides were new. If it throws, nothing was stored. */
  import(data: unknown): number {
    return this.merge(readExport(data));
  }

  protected noteAdded?(time: number, findings: Findings): void;
  protected noteDropped?(set: Broadcast): void;

  protected merge({ ephemerides = [], ionosphere = [] }: Findings): number {
    for (const model of ionosphere) {
      if (!isPlausibleIonosphere(model) || !this.ionospheres.add(model)) continue;
      this.noteAdded?.(model.sentAt, { ionosphere: [model] });
      this.changes++;
    }
    let added = 0;
    for (const set of ephemerides) {
      if (!isPlausible(set) || !this.historyOf(set).add(set)) continue;
      this.newest = Math.max(this.newest ?? 0, set.toe);
      this.noteAdded?.(set.toe, { ephemerides: [set] });
      added++;
    }
    this.changes += added;
    return added;
  }

  private historyOf({ gnssId, svId }: Broadcast): SatelliteHistory {
    const key = keyOf(gnssId, svId);
    const history =
      this.satellites.get(key) ??
      new SatelliteHistory(LIMITS[gnssId]?.capacity ?? 0, (set) => this.noteDropped?.(set));
    this.satellites.set(key, history);
    return history;
  }
}
