import { F9_KEYS, M10_KEYS } from "./config/key-sets";
import {
  F9_MESSAGES,
  M10_MESSAGES,
  M6_MESSAGES,
  M7_MESSAGES,
  M8_MESSAGES,
  M8P_MESSAGES,
  M8T_MESSAGES,
} from "./config/message-sets";
import { F10, X20 } from "./l5-models";
import type { Gnss, Model } from "./model";

export type { Gnss, Model };

export const MODEL_NAMES = ["M6", "M7", "M8", "M8T", "M8P", "F9", "M10", "F10", "X20"] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** In the order of their `gnssId`. */
export const GNSS: readonly Gnss[] = ["GPS", "SBAS", "GAL", "BDS", "IMES", "QZSS", "GLO", "NAVIC"];
export const MAJOR_GNSS: readonly Gnss[] = ["GPS", "GLO", "BDS", "GAL"];

// prettier-ignore
const LEGACY = [
  "PRT", "MSG", "INF", "RATE", "NAV5", "NAVX5", "GNSS", "SBAS", "TP5", "NMEA", "ITFM", "ANT", "DAT", "RINV",
  "USB",
];

const M8: Model = {
  generation: 8,
  version: {
    swVersion: "ROM CORE 3.01 (107888)",
    hwVersion: "00080000",
    extension: ["FWVER=SPG 3.01", "PROTVER=18.00", "GPS;GLO;GAL;BDS", "SBAS;IMES;QZSS"],
  },
  legacy: [...LEGACY, "ODO", "RXM", "PM2", "PMS", "LOGFILTER", "GEOFENCE"],
  messages: M8_MESSAGES,
  ports: ["I2C", "UART1", "USB", "SPI"],
  systems: GNSS.filter((gnss) => gnss !== "NAVIC"),
  defaultSystems: ["GPS", "SBAS", "QZSS", "GLO"],
  channels: 32,
  shortestPeriodMs: 50,
  lastDynamicModel: 9,
  baudRange: [4800, 460_800],
  hasFlash: true,
};

const m8Version = (swVersion: string, ...extension: string[]): Model["version"] => ({
  swVersion,
  hwVersion: "00080000",
  extension: ["ROM BASE 3.01 (107888)", ...extension],
});

export const MODELS: Record<ModelName, Model> = {
  M6: {
    ...M8,
    generation: 6,
    version: { swVersion: "7.03 (45969)", hwVersion: "00040007", extension: [] },
    legacy: [...LEGACY.filter((name) => name !== "GNSS"), "RXM", "PM2", "FXN", "PM", "TP"],
    messages: M6_MESSAGES,
    ports: ["I2C", "UART1", "UART2", "USB", "SPI"],
    systems: ["GPS", "SBAS"],
    defaultSystems: ["GPS", "SBAS"],
    channels: 16,
    shortestPeriodMs: 200,
    lastDynamicModel: 8,
    baudRange: [4800, 115_200],
  },
  M7: {
    ...M8,
    generation: 7,
    version: {
      swVersion: "1.00 (59842)",
      hwVersion: "00070000",
      extension: ["PROTVER 14.00", "GPS;SBAS;GLO;QZSS"],
    },
    legacy: [...LEGACY, "RXM", "PM2", "LOGFILTER"],
    messages: M7_MESSAGES,
    systems: ["GPS", "SBAS", "QZSS", "GLO"],
    defaultSystems: ["GPS", "SBAS", "QZSS"],
    channels: 22,
    shortestPeriodMs: 100,
    lastDynamicModel: 8,
  },
  M8,
  M8T: {
    ...M8,
    version: m8Version(
      "EXT CORE 3.01 (111141)",
      "FWVER=TIM 1.10",
      "PROTVER=22.00",
      "MOD=NEO-M8T-0",
      "GPS;GLO;GAL;BDS",
      "SBAS;IMES;QZSS",
    ),
    legacy: [...M8.legacy, "TMODE2"],
    messages: M8T_MESSAGES,
    defaultSystems: ["GPS", "QZSS", "GLO"],
  },
  M8P: {
    ...M8,
    version: m8Version(
      "EXT CORE 3.01 (db0c89)",
      "FWVER=HPG 1.40REF",
      "PROTVER=20.30",
      "MOD=NEO-M8P-2",
      "GPS;GLO;BDS",
      "QZSS",
    ),
    legacy: [...M8.legacy, "TMODE3", "DGNSS"],
    messages: M8P_MESSAGES,
    systems: ["GPS", "BDS", "QZSS", "GLO"],
    defaultSystems: ["GPS", "QZSS", "GLO"],
  },
  F9: {
    generation: 9,
    version: {
      swVersion: "EXT CORE 1.00 (0fa0ae)",
      hwVersion: "00190000",
      extension: [
        "ROM BASE 0x118B2060",
        "FWVER=HPG 1.32",
        "PROTVER=27.31",
        "MOD=ZED-F9P",
        "GPS;GLO;GAL;BDS",
        "SBAS;QZSS",
      ],
    },
    legacy: [...LEGACY, "ODO", "TMODE3", "DGNSS", "LOGFILTER", "GEOFENCE"],
    keys: F9_KEYS,
    messages: F9_MESSAGES,
    ports: ["I2C", "UART1", "UART2", "USB", "SPI"],
    systems: ["GPS", "SBAS", "GAL", "BDS", "QZSS", "GLO"],
    defaultSystems: ["GPS", "SBAS", "GAL", "BDS", "QZSS", "GLO"],
    channels: 60,
    shortestPeriodMs: 25,
    lastDynamicModel: 12,
    baudRange: [9600, 921_600],
    hasFlash: true,
  },
  M10: {
    generation: 10,
    version: {
      swVersion: "ROM SPG 5.10 (7b202e)",
      hwVersion: "000A0000",
      extension: ["FWVER=SPG 5.10", "PROTVER=34.10", "MOD=MAX-M10S", "GPS;GLO;GAL;BDS", "SBAS;QZSS"],
    },
    legacy: ["PRT"],
    keys: M10_KEYS,
    messages: M10_MESSAGES,
    ports: ["I2C", "UART1", "SPI"],
    systems: ["GPS", "SBAS", "GAL", "BDS", "QZSS", "GLO"],
    defaultSystems: ["GPS", "SBAS", "GAL", "BDS", "QZSS"],
    channels: 42,
    shortestPeriodMs: 25,
    lastDynamicModel: 12,
    baudRange: [4800, 921_600],
    hasFlash: false,
  },
  F10,
  X20,
};

export function sendsRtcm({ messages }: Model): boolean {
  return messages.includes("RTCM3-1005");
}
