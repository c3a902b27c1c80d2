import { wrapped } from "../common/values";
import type { Frame } from "../protocol/frame";
import { calendarToUtc, utcOfTimeOfWeek, WEEK_MS } from "../protocol/gps-time";
import { TimeCheck } from "../protocol/time-check";
import { readUbx } from "../protocol/ubx/decode";
import type { Measx } from "./measurement";

/** A time of week is completed with the host's date only if the two agree this well. */
const HOST_AGREEMENT_MS = 3_600_000;
/** For frames without a time of their own, the receiver's last stated time is carried forward this long. */
const CARRY_MS = 60_000;

/** Works out when a frame was measured. MEASX itself holds a time of week at best, and no date. */
export class MeasurementTime {
  private stated?: { utc: number; tow: number; at: number };
  private readonly check = new TimeCheck();

  /** `now` is the stream's steady clock. */
  observe(frame: Frame, now: number): void {
    const pvt = readUbx(frame, "NAV-PVT");
    const utc = readUbx(frame, "NAV-TIMEUTC");
    const valid = pvt?.valid.validDate && pvt.valid.validTime ? pvt : utc?.valid.validUTC ? utc : undefined;
    const time = valid && calendarToUtc(valid);
    if (!valid || time === undefined) return;
    const checked = this.check.check({ utc: time, tow: valid.iTOW, isDateStated: true, hasFix: true });
    this.stated = { utc: checked ?? time, tow: valid.iTOW, at: now };
  }

  /** UTC in ms. `hostTime` is undefined for a recording. */
  of(measx: Measx | undefined, now: number, hostTime: number | undefined): number | undefined {
    const { stated } = this;
    const carried = stated && stated.utc + now - stated.at;
    if (measx?.flags.towSet) {
      if (stated && carried !== undefined) {
        return Math.round(carried + wrapped(measx.gpsTOW - stated.tow - (now - stated.at), WEEK_MS));
      }
      const completed = hostTime === undefined ? NaN : utcOfTimeOfWeek(measx.gpsTOW, hostTime);
      if (Math.abs(completed - (hostTime ?? NaN)) < HOST_AGREEMENT_MS) return completed;
    }
    return stated && (hostTime === undefined || now - stated.at < CARRY_MS) ? carried : hostTime;
  }
}
