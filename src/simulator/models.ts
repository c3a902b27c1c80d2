export const MODEL_NAMES = ["M8", "F9", "M10"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** What sets one generation of receiver apart. */
export interface Model {
  version: { swVersion: string; hwVersion: string; extension: string[] };
  takesLegacy: boolean;
  takesKeys: boolean;
  /** The UBX messages that it can send each epoch. */
  messages: string[];
}

const COMMON = ["NAV-PVT", "NAV-TIMEUTC", "RXM-SFRBX", "RXM-MEASX"];

export const MODELS: Record<ModelName, Model> = {
  M8: {
    version: {
      swVersion: "ROM CORE 3.01 (107888)",
      hwVersion: "00080000",
      extension: ["FWVER=SPG 3.01", "PROTVER=18.00", "GPS;GLO;GAL;BDS", "SBAS;IMES;QZSS"],
    },
    takesLegacy: true,
    takesKeys: false,
    messages: COMMON,
  },
  F9: {
    version: {
      swVersion: "EXT CORE 1.00 (0fa0ae)",
      hwVersion: "00190000",
      extension: ["FWVER=HPG 1.32", "PROTVER=27.31", "MOD=ZED-F9P", "GPS;GLO;GAL;BDS", "SBAS;QZSS"],
    },
    takesLegacy: true,
    takesKeys: true,
    messages: COMMON,
  },
  M10: {
    version: {
      swVersion: "ROM SPG 5.10 (7b202e)",
      hwVersion: "000A0000",
      extension: ["FWVER=SPG 5.10", "PROTVER=34.10", "MOD=MAX-M10S", "GPS;GLO;GAL;BDS", "SBAS;QZSS"],
    },
    takesLegacy: false,
    takesKeys: true,
    messages: [...COMMON, "RXM-MEAS20", "RXM-MEAS50"],
  },
};
