import type { Signal } from "../schema";

type Signals = Partial<Record<number, Signal>>;

/** `codes` has the RINEX code of each signal id. Its first character is the band, which `megahertz` is keyed by. */
function signals(
  megahertz: Record<string, number>,
  codes: Record<number, string>,
  channelStep: Partial<Record<string, number>> = {},
): Signals {
  const signal = (code: string): Signal => ({
    code,
    hertz: Math.round(megahertz[code[0]] * 1e6),
    hertzPerChannel: channelStep[code[0]] ?? 0,
  });
  return Object.fromEntries(Object.entries(codes).map(([id, code]) => [id, signal(code)]));
}

const BANDS = { 1: 1575.42, 2: 1227.6, 5: 1176.45, 6: 1278.75, 7: 1207.14, 8: 1191.795 };
const L5 = { 22: "5I", 23: "5Q", 24: "5X" };
const CIVIL = { 2: "1C", 15: "2S", 16: "2L", 17: "2X", ...L5, 30: "1S", 31: "1L", 32: "1X" };

// prettier-ignore
export const SIGNALS = {
  GPS: signals(BANDS, { ...CIVIL, 3: "1P", 4: "1W", 8: "2C", 9: "2P", 10: "2W" }),
  GLONASS: signals({ 1: 1602, 2: 1246 }, { 2: "1C", 3: "1P", 8: "2C", 9: "2P" }, { 1: 562_500, 2: 437_500 }),
  Galileo: signals(BANDS, {
    2: "1C", 3: "1A", 4: "1B", 5: "1X", 6: "1Z", 8: "6C", 9: "6A", 10: "6B", 11: "6X", 12: "6Z",
    14: "7I", 15: "7Q", 16: "7X", 18: "8I", 19: "8Q", 20: "8X", ...L5,
  }),
  SBAS: signals(BANDS, { 2: "1C", ...L5 }),
  QZSS: signals(BANDS, { ...CIVIL, 9: "6S", 10: "6L", 11: "6X" }),
  BeiDou: signals({ ...BANDS, 2: 1561.098, 6: 1268.52 }, {
    2: "2I", 3: "2Q", 4: "2X", 8: "6I", 9: "6Q", 10: "6X", 14: "7I", 15: "7Q", 16: "7X",
    22: "5D", 23: "5P", 24: "5X", 25: "7D", 30: "1D", 31: "1P", 32: "1X",
  }),
  NavIC: signals(BANDS, { 22: "5A" }),
};
