import { modulo } from "../common/values";
import { issueAt } from "./constellation";
import type { Scene } from "./scene";
import { ephemerisSubframes, ionosphereSubframe, SUBFRAME_SECONDS, subframeAt } from "./subframes";

/**
 * Gives each satellite's subframes every six seconds. Unlike a real receiver, it also gives every new
 * ephemeris at once, so that nobody waits half a minute for a first position.
 */
export class SubframeSchedule {
  private last?: { boundary: number; issue: number; svIds: number[] };

  /** The RXM-SFRBX frames of this epoch. */
  due({ gpsTime, satellites }: Scene): Buffer[] {
    const { last } = this;
    const boundary = gpsTime - modulo(gpsTime, SUBFRAME_SECONDS);
    const issue = issueAt(gpsTime);
    const svIds = satellites.map(({ svId }) => svId);
    this.last = { boundary, issue, svIds };

    const told = last?.issue === issue ? last.svIds : [];
    const frames = svIds.flatMap((svId) => {
      if (!told.includes(svId)) return ephemerisSubframes(svId, gpsTime);
      return boundary === last?.boundary ? [] : [subframeAt(svId, boundary - SUBFRAME_SECONDS)];
    });
    if (told.length === 0 && svIds.length > 0) frames.push(ionosphereSubframe(svIds[0], gpsTime));
    return frames;
  }
}
