import { rtcmNumber } from "./rtcm3";

const HEADER_BYTES = 3;
const CRC_BYTES = 3;
const STEPS_PER_METRE = 10_000;

/** The ranges of message numbers that have a station id next. Ephemerides and SSR have other things there. */
const FROM_A_STATION = [
  [1001, 1013],
  [1029, 1029],
  [1032, 1033],
  [1071, 1137],
  [1230, 1230],
];

/** The payload bytes of the messages that hold the base's position. */
const POSITION_BYTES = new Map([
  [1005, 19],
  [1006, 21],
]);

/** The fields of a frame, or text that says why it cannot be decoded. */
export function decodeRtcm(raw: Buffer): Record<string, unknown> | string {
  const number = rtcmNumber(raw);
  if (!FROM_A_STATION.some(([first, last]) => number >= first && number <= last)) return { number };
  const length = raw.length - HEADER_BYTES - CRC_BYTES;
  const needed = POSITION_BYTES.get(number) ?? 3;
  if (length < needed) return `its payload has ${length} bytes where ${needed} are needed`;
  const stationId = unsigned(raw, 12, 12);
  return POSITION_BYTES.has(number)
    ? { number, stationId, ...basePosition(raw, number) }
    : { number, stationId };
}

function basePosition(raw: Buffer, number: number): Record<string, unknown> {
  const [ecefX, ecefY, ecefZ] = [34, 74, 114].map((bit) => signed(raw, bit, 38) / STEPS_PER_METRE);
  return {
    gps: unsigned(raw, 30, 1) === 1,
    glonass: unsigned(raw, 31, 1) === 1,
    galileo: unsigned(raw, 32, 1) === 1,
    isVirtual: unsigned(raw, 33, 1) === 1,
    ecefX,
    ecefY,
    ecefZ,
    ...(number === 1006 && { antennaHeight: unsigned(raw, 152, 16) / STEPS_PER_METRE }),
  };
}

function unsigned(raw: Buffer, from: number, width: number): number {
  let value = 0;
  for (let bit = from; bit < from + width; bit++)
    value = value * 2 + ((raw[HEADER_BYTES + (bit >> 3)] >> (7 - (bit & 7))) & 1);
  return value;
}

function signed(raw: Buffer, from: number, width: number): number {
  const value = unsigned(raw, from, width);
  return value < 2 ** (width - 1) ? value : value - 2 ** width;
}
