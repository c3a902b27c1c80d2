// The receivers that have the L5 band.
import { PORTS } from "../protocol/ubx/keys/message-rates";
import { M10_KEYS } from "./config/key-sets";
import { F9_MESSAGES, M10_MESSAGES } from "./config/message-sets";
import type { Model } from "./model";

const L5_SIGNALS = { GPS_L5_ENA: 1, GAL_E5A_ENA: 1, BDS_B2A_ENA: 1, QZSS_L5_ENA: 1 };
const B1C_FOR_B1I = { BDS_B1_ENA: 0, BDS_B1C_ENA: 1 };

/** A NEO-F10N: an M10 with other signals, and without power saving, batching and the short measurements. */
export const F10: Model = {
  generation: 10,
  version: {
    swVersion: "EXT SPGL1L5 6.00 (041e8a)",
    hwVersion: "000A0000",
    extension: [
      "ROM BASE 0x6C1C37B0",
      "FWVER=SPGL1L5 6.00",
      "PROTVER=40.00",
      "MOD=NEO-F10N",
      "GPS;GAL;BDS",
      "SBAS;QZSS",
      "NAVIC",
    ],
  },
  legacy: ["PRT"],
  keys: {
    groups: M10_KEYS.groups.filter((group) => group !== "PM" && group !== "BATCH"),
    lacks: [...M10_KEYS.lacks, /^SIGNAL-GLO_/],
    also: /^SIGNAL-(.*_(L5|E5A|B2A)|NAVIC)_ENA$/,
  },
  defaults: { SIGNAL: { ...L5_SIGNALS, ...B1C_FOR_B1I }, UART1: { BAUDRATE: 38_400 } },
  messages: M10_MESSAGES.filter((name) => !/^RXM-MEAS(?!X)/.test(name)),
  ports: ["I2C", "UART1", "SPI"],
  systems: ["GPS", "SBAS", "GAL", "BDS", "QZSS", "NAVIC"],
  defaultSystems: ["GPS", "SBAS", "GAL", "BDS", "QZSS"],
  channels: 42,
  shortestPeriodMs: 25,
  lastDynamicModel: 12,
  baudRange: [4800, 921_600],
  hasFlash: true,
};

/** The keys are those of u-blox's description of HPG 2.02. The signals are as a real ZED-X20P was found. */
export const X20: Model = {
  generation: 20,
  version: {
    swVersion: "EXT HPG 2.10 (b0eda3)",
    hwVersion: "000B0000",
    extension: [
      "ROM BASE 0x00A9D329",
      "FWVER=HPG 2.10",
      "PROTVER=50.11",
      "MOD=ZED-X20P",
      "GPS;GLO;GAL;BDS",
      "SBAS;QZSS",
      "NAVIC;LBAND",
    ],
  },
  legacy: [],
  keys: {
    groups: [
      ..."BDS GAL GEOFENCE HW INFMSG LOGFILTER MOT NAV2 NAVHPG NAVSPG NMEA ODO QZSS RATE".split(" "),
      ..."RINV RTCM SBAS SEC SIGNAL SPARTN TMODE TP TXREADY".split(" "),
      ...PORTS.flatMap((port) => [port, `${port}INPROT`, `${port}OUTPROT`]),
    ],
    lacks: [
      /^HW-(BYPASS|TCXO|FLASH|SENS|OSC|RF_LNA|ANT_SUP_.*_THR)/,
      /^NAVSPG-(USE_PPP|DCMMODE|SIGATTCOMP|CONSTR_PROPLIMIT)/,
      /^SIGNAL-(IMES|HEALTH)/,
      /^TP-(.*TP[13]|MSG_ALWAYS)/,
      /^(BDS-USE_GEO|GAL-OSNMA_INAVPRIM|LOGFILTER-ONCE|MOT-IMU|QZSS-L6|RATE-NAV_PRIO|USB-POWER)/,
      /(-REMAP|RTCM2X)$/,
    ],
    also: /^MSGOUT-NMEA_NAV2_/,
  },
  // prettier-ignore
  defaults: {
    NAVSPG: { INFIL_MINELEV: 10 },
    SIGNAL: {
      ...L5_SIGNALS, ...B1C_FOR_B1I, GPS_L2C_ENA: 1, GAL_E6_ENA: 1, BDS_B3_ENA: 1, QZSS_L2C_ENA: 1,
      GLO_L2_ENA: 1, PLAN: 2,
    },
    TP: {
      TP2_ENA: 1, SYNC_GNSS_TP2: 1, USE_LOCKED_TP2: 1, ALIGN_TO_TOW_TP2: 1, POL_TP2: 1, LEN_LOCK_TP2: 100_000,
      FREQ_TP2: 1, FREQ_LOCK_TP2: 1, DUTY_LOCK_TP2: 10,
    },
    UART1: { BAUDRATE: 38_400 },
    UART2: { BAUDRATE: 38_400 },
  },
  pulse: "TP2",
  messages: [
    ...F9_MESSAGES.filter(
      (name) => !/^(MON-(HW2?|IO|MSGPP|RXBUF|TXBUF)|RXM-(RTCM|SPARTN)|RTCM3-4072-.)$/.test(name),
    ),
    ..."RTCM3-1006 NAV-TIMENAVIC NAV2-TIMENAVIC NAV-TIMETRUSTED SEC-OSNMA".split(" "),
  ],
  ports: [...PORTS],
  systems: ["GPS", "SBAS", "GAL", "BDS", "QZSS", "GLO", "NAVIC"],
  defaultSystems: ["GPS", "SBAS", "GAL", "BDS", "GLO"],
  channels: 60,
  shortestPeriodMs: 25,
  lastDynamicModel: 12,
  baudRange: [9600, 921_600],
  hasFlash: true,
};
