import { modulo } from "../common/values";
import { gpsToUtc, leapSecondsAt } from "../protocol/gps-time";
import { GNSS_ID } from "../protocol/systems";
import { buildUbx } from "../protocol/ubx/frame";
import type { Field } from "./bit-fields";
import { ephemerisAt, IONOSPHERE, issueAt } from "./constellation";
import { elementFields, WEEK_SECONDS } from "./lnav-fields";
import { subframeWords } from "./lnav-words";

export const SUBFRAME_SECONDS = 6;
const FRAME_SECONDS = 30;

const PREAMBLE = 0x8b;
const IONOSPHERE_PAGE = { number: 18, id: 56 };

function zeros(...widths: number[]): Field[] {
  return widths.map((width) => [width, 0]);
}

/** Subframe 1, 2 or 3. Zeros stand for good health, the best accuracy, a four-hour fit and reserved bits. */
// prettier-ignore
function ephemerisFields(svId: number, start: number, id: number): Field[] {
  const eph = ephemerisAt(svId, start);
  // Issue numbers from 240 up would announce a longer fit.
  const issue = modulo(issueAt(start) + svId, 240);
  const epoch: Field = [16, modulo(eph.toe, WEEK_SECONDS) / 16];
  if (id === 1) {
    return [
      [10, Math.floor(start / WEEK_SECONDS)], [2, 1], ...zeros(4, 6, 2, 24, 24, 24, 16),
      ...elementFields(eph, "groupDelay"), [8, issue], epoch, ...elementFields(eph, "af2", "af1", "af0"),
    ];
  }
  if (id === 2) {
    return [[8, issue], ...elementFields(eph, "crs", "deltaN", "m0", "cuc", "e", "cus", "sqrtA"), epoch, [1, 0], [5, 31]];
  }
  return [
    ...elementFields(eph, "cic", "omega0", "cis", "i0", "crc", "omega", "omegaDot"), [8, issue], ...elementFields(eph, "iDot"),
  ];
}

// prettier-ignore
function ionosphereFields(start: number): Field[] {
  const week = Math.floor(start / WEEK_SECONDS);
  const leapSeconds = leapSecondsAt(gpsToUtc(start * 1000));
  return [
    [2, 1], [6, IONOSPHERE_PAGE.id],
    ...[-30, -27, -24, -24].map((power, term): Field => [8, IONOSPHERE.alpha[term] / 2 ** power]),
    ...[11, 14, 16, 16].map((power, term): Field => [8, IONOSPHERE.beta[term] / 2 ** power]),
    // UTC differs by whole seconds only, and no leap second is due.
    ...zeros(24, 32, 8), [8, week], [8, leapSeconds], [8, week - 1], [8, 7], [8, leapSeconds], [14, 0],
  ];
}

/** There is no almanac: its pages are those of a dummy satellite, all alternating ones and zeros. */
const DUMMY_PAGE: Field[] = [[2, 1], [6, 0], ...Array<Field>(91).fill([2, 2])];

function subframeId(start: number): number {
  return modulo(start, FRAME_SECONDS) / SUBFRAME_SECONDS + 1;
}

function sfrbx(svId: number, start: number, body: Field[]): Buffer {
  const nextCount = modulo(start + SUBFRAME_SECONDS, WEEK_SECONDS) / SUBFRAME_SECONDS;
  // prettier-ignore
  const words = subframeWords([
    [8, PREAMBLE], [16, 0], [17, nextCount], [1, 0], [1, 1], [3, subframeId(start)], [2, 0], ...body, [2, 0],
  ]);
  const [signal, frequency, channel, version] = [0, 0, svId - 1, 2];
  const payload = Buffer.alloc(8 + 4 * words.length);
  payload.set([GNSS_ID.GPS, svId, signal, frequency, words.length, channel, version]);
  words.forEach((word, index) => payload.writeUInt32LE(word, 8 + 4 * index));
  return buildUbx(0x02, 0x13, payload);
}

/** The RXM-SFRBX of the subframe that a satellite starts to send at `start`, a multiple of 6 GPS seconds. */
export function subframeAt(svId: number, start: number): Buffer {
  const id = subframeId(start);
  if (id <= 3) return sfrbx(svId, start, ephemerisFields(svId, start, id));
  const page = (Math.floor(modulo(start, WEEK_SECONDS) / FRAME_SECONDS) % 25) + 1;
  return sfrbx(
    svId,
    start,
    id === 4 && page === IONOSPHERE_PAGE.number ? ionosphereFields(start) : DUMMY_PAGE,
  );
}

/** Subframes 1 to 3 of the frame that is under way at `time`. */
export function ephemerisSubframes(svId: number, time: number): Buffer[] {
  const start = time - modulo(time, FRAME_SECONDS);
  return [0, 1, 2].map((index) => subframeAt(svId, start + index * SUBFRAME_SECONDS));
}

/** The ionosphere page, out of turn, as subframe 4 of the frame that is under way at `time`. */
export function ionosphereSubframe(svId: number, time: number): Buffer {
  const start = time - modulo(time, FRAME_SECONDS) + 3 * SUBFRAME_SECONDS;
  return sfrbx(svId, start, ionosphereFields(start));
}
