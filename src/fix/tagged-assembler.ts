import { known } from "../common/values";
import type { Frame } from "../protocol/frame";
import { Calendar } from "./calendar";
import { Epoch } from "./epoch";
import { EpochShape } from "./epoch-shape";
import { mergeReports, type Carried } from "./merge";
import { nmeaReport } from "./nmea-reports";
import type { Position } from "./position";
import { formatTimeOfDay } from "./position-clock";
import { hasHeightField, type Report } from "./report";
import { Sky } from "./sky";
import { ubxReport } from "./ubx-reports";

/** High-rate messages overtake the slower ones of an earlier epoch by up to this much. */
const LONGEST_OVERTAKING_MS = 2000;
/** After this many in a row, messages that are usually an aside are all there is. */
const ASIDES_ALONE = 3;
/** After this many epochs that are UBX and NMEA by turns, their leap seconds must differ from ours. */
const SPLIT_EPOCHS = 4;
const CARRY_DIMENSION_MS = 6000;
/** Some receivers send GGA, and so a height, only every few seconds. */
const CARRY_MODE_MS = 30_000;
const FIRST_HEIGHT_MS = 10_000;
/** No receiver tracked Galileo or BeiDou before this. */
const NEW_SYSTEMS_SINCE = Date.UTC(2008, 0);

export interface FixOptions {
  /** The positions' `name`. */
  name?: string;
  /** An earlier date is taken to be 1,024 weeks behind, and is corrected. */
  notBefore?: Date;
  /** Counts a fix that would be marked `degraded` as none, as u-blox advises. */
  strict?: boolean;
}

export interface TaggedPosition<Tag> {
  position: Position;
  /** That of the epoch's first message. */
  tag: Tag;
}

/** The work of `FixAssembler`, for callers that must know which of their messages a position came from. */
export class TaggedAssembler<Tag> {
  readonly #name: string;
  readonly #isStrict: boolean;
  readonly #calendar: Calendar;
  readonly #sky = new Sky();
  readonly #shape = new EpochShape();
  readonly #carried: Carried = {};
  #epoch = new Epoch();
  #epochCount = 0;
  /** A message without a time may be the rest of an earlier epoch, so it only stands in for one with a time. */
  #first?: { tag: Tag; hasTime: boolean };
  /** The stream's own running time, in ms. */
  #now = 0;
  #dimensionAt = 0;
  #heightAt?: number;
  #hostTime?: number;
  #asides = 0;
  #splits = 0;
  /** A verdict whose epoch has not begun, and may never. */
  #verdict?: Report;

  constructor({ name = "gnss", notBefore, strict = false }: FixOptions = {}) {
    this.#name = name;
    this.#isStrict = strict;
    this.#calendar = new Calendar(notBefore?.getTime());
  }

  push(message: Frame, receivedAt: number | undefined, tag: Tag): TaggedPosition<Tag>[] {
    if (message.protocol === "rtcm3") return [];
    const report = message.protocol === "ubx" ? ubxReport(message) : nmeaReport(message);
    if (this.#isStrict && report?.values?.degraded) report.mode = "none";
    if (report?.isVerdictOnly) this.#verdict = report;
    const positions = report && !report.isVerdictOnly ? this.#take(report, tag) : [];
    this.#placeVerdict();
    this.#hostTime = receivedAt;
    const token = this.#sky.take(message, this.#now, this.#epochCount);
    if (token) this.#epoch.note(token);
    if (!report && !token) return positions;
    const isEnd = report?.isEnd && report.tow === this.#epoch.stamp.tow;
    return isEnd || this.#isComplete() ? [...positions, ...this.end()] : positions;
  }

  end(): TaggedPosition<Tag>[] {
    const epoch = this.#epoch;
    if (epoch.isGivenOut || !epoch.hasContent || !this.#first) return [];
    epoch.isGivenOut = true;
    return [{ position: this.#positionOf(epoch), tag: this.#first.tag }];
  }

  #isComplete(): boolean {
    const { tokens, reports, isGivenOut } = this.#epoch;
    if (isGivenOut || !this.#shape.isComplete(tokens, this.#now)) return false;
    const mayGetFirstHeight = this.#heightAt === undefined && this.#now <= FIRST_HEIGHT_MS;
    return !mayGetFirstHeight || reports.some((report) => hasHeightField(report) || report.mode === "none");
  }

  #take(report: Report, tag: Tag): TaggedPosition<Tag>[] {
    this.#calendar.observe(report);
    this.#asides = report.isAside
      ? this.#asides + 1
      : report.mode === undefined && report.tow === undefined
        ? this.#asides
        : 0;
    const setsTime = !report.isAside || this.#asides > ASIDES_ALONE;
    const distance = setsTime ? this.#distanceTo(report) : 0;
    // A sentence that this epoch already has is not late: the receiver has set its clock back.
    const mayBeLate = report.tow !== undefined || !this.#epoch.tokens.has(report.token);
    const isLate = mayBeLate && distance !== undefined && distance < 0 && distance >= -LONGEST_OVERTAKING_MS;
    const isNew = !isLate && (Boolean(distance) || this.#epoch.isContradictedBy(report));
    const positions = isNew ? this.#nextEpoch(distance) : [];
    this.#carry(report);
    if (isLate) return positions;
    if (report.values) this.#shape.noteValues(report.token, this.#now);
    this.#epoch.add(report, setsTime);
    const hasTime = setsTime && (report.tow ?? report.timeOfDay) !== undefined;
    if (!this.#first || (hasTime && !this.#first.hasTime)) this.#first = { tag, hasTime };
    return positions;
  }

  #placeVerdict(): void {
    const verdict = this.#verdict;
    if (!verdict) return;
    const distance = this.#epoch.distanceTo(verdict, this.#calendar.leapSeconds);
    if (distance === undefined || distance > 0) return;
    if (distance === 0) this.#epoch.add(verdict, false);
    this.#verdict = undefined;
  }

  #distanceTo(report: Report): number | undefined {
    const { stamp } = this.#epoch;
    const calendar = this.#calendar;
    const distance = this.#epoch.distanceTo(report, calendar.leapSeconds);
    const isAcrossProtocols =
      distance !== undefined && (report.tow === undefined ? stamp.timeOfDay : stamp.tow) === undefined;
    if (!isAcrossProtocols || calendar.knowsLeapSeconds) return distance;
    this.#splits = distance === 0 ? 0 : this.#splits + 1;
    // u-blox receivers send an epoch's UBX before its NMEA.
    if (
      this.#splits < SPLIT_EPOCHS ||
      report.tow !== undefined ||
      distance % 1000 !== 0 ||
      Math.abs(distance) > 20_000
    )
      return distance;
    calendar.assumeLeapSeconds(calendar.leapSeconds - distance / 1000);
    return 0;
  }

  #nextEpoch(distance: number | undefined): TaggedPosition<Tag>[] {
    const positions = this.end();
    this.#shape.learn(this.#epoch.tokens);
    this.#epoch = new Epoch();
    this.#first = undefined;
    this.#epochCount++;
    this.#now += Math.abs(distance ?? 1000);
    return positions;
  }

  #carry({ geoidHeight, dimension, mode }: Report): void {
    if (geoidHeight !== undefined && mode !== "none") this.#carried.geoidHeight = geoidHeight;
    // One GSA for each system: a system without enough satellites must not overrule the others.
    const isOverruled = dimension === "2d" && this.#epoch.reports.some((report) => report.dimension === "3d");
    if (dimension && !isOverruled) {
      if (dimension !== this.#carried.dimension) this.#carried.modeWithHeight = undefined;
      [this.#carried.dimension, this.#dimensionAt] = [dimension, this.#now];
    }
    if (this.#now - (this.#heightAt ?? 0) > CARRY_MODE_MS) this.#carried.modeWithHeight = undefined;
    if (this.#now - this.#dimensionAt > CARRY_DIMENSION_MS) this.#carried.dimension = undefined;
  }

  #positionOf(epoch: Epoch): Position {
    const reports = epoch.reports.toSorted((a, b) => b.rank - a.rank);
    const { mode, values } = mergeReports(reports, this.#carried);
    if (reports.some(hasHeightField)) {
      this.#heightAt = this.#now;
      this.#carried.modeWithHeight = mode === "2d" || mode === "3d" ? mode : undefined;
    }
    const satellites = this.#sky.view(this.#now);
    const calendar = this.#calendar;
    if (satellites?.some(({ system, used }) => used && (system === "Galileo" || system === "BeiDou"))) {
      calendar.notBefore = Math.max(calendar.notBefore, NEW_SYSTEMS_SINCE);
    }
    const time = calendar.timeOf(reports, epoch.stamp, mode !== "none", this.#hostTime);
    // GGA counts to twelve at most.
    const listed = satellites?.filter(({ used }) => used).length ?? 0;
    const isCapped =
      values.satellitesUsed === undefined || (values.satellitesUsed === 12 && epoch.stamp.tow === undefined);
    return known({
      name: this.#name,
      origin: "receiver",
      valid: values.lat !== undefined,
      mode,
      time: time?.utc === undefined ? undefined : new Date(time.utc).toISOString(),
      timeOfDay: formatTimeOfDay(time?.timeOfDay),
      leapSecond: time?.isLeapSecond || undefined,
      ...values,
      satellitesUsed:
        isCapped && listed > (values.satellitesUsed ?? 0) && mode !== "none" ? listed : values.satellitesUsed,
      satellites,
    });
  }
}
