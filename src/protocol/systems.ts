/** Satellite systems by their UBX `gnssId`. */
export const SYSTEMS = ["GPS", "SBAS", "Galileo", "BeiDou", "IMES", "QZSS", "GLONASS", "NavIC"] as const;
export type System = (typeof SYSTEMS)[number];

export const GNSS_ID = {
  GPS: 0,
  SBAS: 1,
  Galileo: 2,
  BeiDou: 3,
  IMES: 4,
  QZSS: 5,
  GLONASS: 6,
  NavIC: 7,
} as const;

/** u-blox's abbreviations, in lower case. */
export const SYSTEM_ALIASES = { gal: "Galileo", bds: "BeiDou", glo: "GLONASS" } as const;
