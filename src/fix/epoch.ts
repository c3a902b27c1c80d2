import { modulo, wrapped } from "../common/values";
import { DAY_MS, WEEK_MS } from "../protocol/gps-time";
import type { Report, Stamp } from "./report";

/** NMEA rounds to hundredths of a second. */
const SAME_TIME_MS = 10;
const MAX_REPORTS = 200;

/** The reports of one instant. */
export class Epoch {
  readonly reports: Report[] = [];
  readonly tokens = new Set<string>();
  readonly stamp: Stamp = {};
  isGivenOut = false;

  /** Without a verdict, a position or a time there is nothing to give out. */
  get hasContent(): boolean {
    return this.reports.some(
      ({ mode, values, midnight, week, isVerdictOnly }) =>
        !isVerdictOnly && (mode ?? values?.lat ?? midnight ?? week) !== undefined,
    );
  }

  add(report: Report, setsTime: boolean): void {
    if (this.reports.length >= MAX_REPORTS) return;
    this.reports.push(report);
    this.note(report.token);
    if (!setsTime) return;
    this.stamp.tow ??= report.tow;
    if (report.timeOfDay !== undefined && (this.stamp.timeOfDay === undefined || this.stamp.isCoarse)) {
      Object.assign(this.stamp, { timeOfDay: report.timeOfDay, isCoarse: report.isCoarse });
    }
  }

  /** A message that comes several times, as GSA does, gets a token for each. */
  note(token: string): void {
    let numbered = token;
    for (let count = 2; this.tokens.has(numbered) && count < 10; count++) numbered = `${token} ${count}`;
    this.tokens.add(numbered);
  }

  /** How many ms after this epoch a report is: 0 if it belongs here, undefined if either has no time. */
  distanceTo(report: Report, leapSeconds: number): number | undefined {
    const { stamp } = this;
    if (report.tow !== undefined && stamp.tow !== undefined)
      return nearZero(wrapped(report.tow - stamp.tow, WEEK_MS), 2);
    const [ours, theirs] = [stamp, report].map(
      ({ tow, timeOfDay }) =>
        timeOfDay ?? (tow === undefined ? undefined : modulo(tow - leapSeconds * 1000, DAY_MS)),
    );
    if (ours === undefined || theirs === undefined) return undefined;
    const dayLength = Math.max(ours, theirs) >= DAY_MS ? DAY_MS + 1000 : DAY_MS;
    const mayBeRounded =
      Boolean(stamp.isCoarse) !== Boolean(report.isCoarse) && !this.tokens.has(report.token);
    return nearZero(wrapped(theirs - ours, dayLength), mayBeRounded ? 999 : SAME_TIME_MS);
  }

  /** True if the same kind of message has already said something else, so that time or no time, this is a new epoch. */
  isContradictedBy({ token, mode, values, tow, timeOfDay }: Report): boolean {
    const isFirstTime =
      timeOfDay !== undefined && this.stamp.tow === undefined && this.stamp.timeOfDay === undefined;
    if (isFirstTime && this.reports.some((report) => report.mode !== undefined)) return true;
    const earlier = mode === undefined ? undefined : this.reports.find((report) => report.token === token);
    if (!earlier || tow !== undefined) return false;
    return (
      timeOfDay === undefined ||
      earlier.mode !== mode ||
      earlier.values?.lat !== values?.lat ||
      earlier.values?.lon !== values?.lon
    );
  }
}

function nearZero(difference: number, tolerance: number): number {
  return Math.abs(difference) <= tolerance ? 0 : difference;
}
