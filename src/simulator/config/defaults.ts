import { allKeys, type ConfigKey } from "../../protocol/ubx/keys/keys";
import { sendsRtcm, type Model } from "../models";
import { rateKey, SIGNALS, type Value, type Values } from "./settings";
import { chunks } from "./text-keys";
import { unlistedKeys } from "./unlisted-keys";

type Groups = Record<string, Record<string, Value>>;

const uart = { ENABLED: 1, STOPBITS: 1, BAUDRATE: 9600 };

/** What is not listed is zero. */
// prettier-ignore
const COMMON: Groups = {
  ANA: { ORBMAXERR: 100 },
  GEOFENCE: { PIN: 3 },
  HW: {
    ANT_CFG_SHORTDET_POL: 1, ANT_CFG_OPENDET_POL: 1, ANT_CFG_PWRDOWN_POL: 1, ANT_SUP_SWITCH_PIN: 16,
    ANT_SUP_SHORT_PIN: 15, ANT_SUP_OPEN_PIN: 14, ANT_ON_SHORT_US: 500,
  },
  I2C: { ENABLED: 1, ADDRESS: 0x84 },
  ITFM: { BBTHRESHOLD: 3, CWTHRESHOLD: 15 },
  NAVHPG: { DGNSSMODE: 3 },
  NAVSPG: {
    FIXMODE: 3, INFIL_MINSVS: 3, INFIL_MAXSVS: 32, INFIL_MINCNO: 6, INFIL_MINELEV: 5, CONSTR_DGNSSTO: 60,
    CONSTR_ALTVAR: 10_000, WKNROLLOVER: 2208, OUTFIL_PDOP: 250, OUTFIL_TDOP: 250, OUTFIL_PACC: 100,
    OUTFIL_TACC: 350, OUTFIL_FACC: 150, USRDAT_MAJA: 6_378_137, USRDAT_FLAT: 298.257223563,
  },
  NMEA: { PROTVER: 42, CONSIDER: 1 },
  ODO: { COGMAXSPEED: 10, COGMAXPOSACC: 50, VELLPGAIN: 153, COGLPGAIN: 76 },
  OLDPM: { CYCLIC: 1, UPDATE_MS: 1000, SEARCH_MS: 10_000, FLAGS: 0x1000, PRESET: 1 },
  PM: { POSUPDATEPERIOD: 10, ACQPERIOD: 10, UPDATEEPH: 1 },
  QZSS: { USE_SLAS_DGNSS: 1, SLAS_MAX_BASELINE: 350 },
  RATE: { MEAS: 1000, NAV: 1, TIMEREF: 1 },
  RINV: { DATA_SIZE: 22, ...chunks("CHUNK", "Notice: no data saved!") },
  SBAS: { USE_RANGING: 1, USE_DIFFCORR: 1, PRNSCANMASK: 0x72b88n },
  OLDSBAS: { CHANNELS: 3 },
  SPI: { MAXFF: 50 },
  TP: {
    TP1_ENA: 1, SYNC_GNSS_TP1: 1, USE_LOCKED_TP1: 1, ALIGN_TO_TOW_TP1: 1, POL_TP1: 1, PULSE_LENGTH_DEF: 1,
    DRSTR_TP1: 1, ANT_CABLEDELAY: 50, PERIOD_TP1: 1e6, PERIOD_LOCK_TP1: 1e6, LEN_LOCK_TP1: 100_000,
    FREQ_TP1: 1, FREQ_LOCK_TP1: 1, DUTY_LOCK_TP1: 10, PERIOD_TP2: 1e6, PERIOD_LOCK_TP2: 1e6,
  },
  UART1: uart,
  UART2: uart,
  USB: {
    ENABLED: 1, SELFPOW: 1, VENDOR_ID: 0x1546, PRODUCT_ID: 0x01a9,
    ...chunks("VENDOR_STR", "u-blox AG - www.u-blox.com"), ...chunks("PRODUCT_STR", "u-blox GNSS receiver"),
  },
  OLDGNSS: {
    GPS_MIN: 8, GPS_MAX: 16, SBAS_MIN: 1, SBAS_MAX: 3, GAL_MIN: 4, GAL_MAX: 8, BDS_MIN: 8, BDS_MAX: 16,
    IMES_MAX: 8, QZSS_MAX: 3, GLO_MIN: 8, GLO_MAX: 14,
  },
};

const BY_GENERATION: Partial<Record<Model["generation"], Groups>> = {
  6: {
    NMEA: { PROTVER: 23 },
    NAVSPG: { INFIL_MAXSVS: 16, INFIL_MINCNO: 7, WKNROLLOVER: 1603 },
    TP: { TIMEGRID_TP1: 1 },
    UART2INPROT: { UBX: 0, NMEA: 0, RTCM2X: 0 },
    UART2OUTPROT: { UBX: 0, NMEA: 0 },
  },
  7: {
    NMEA: { PROTVER: 23 },
    NAVSPG: { INFIL_MAXSVS: 22, WKNROLLOVER: 1691 },
    OLDGNSS: { GPS_MIN: 4, GPS_MAX: 255, GLO_MAX: 255 },
  },
  8: { NMEA: { PROTVER: 40 }, NAVSPG: { WKNROLLOVER: 1867 } },
  9: {
    NAVSPG: { INFIL_MINELEV: 10, PL_ENA: 1 },
    SIGNAL: { GPS_L2C_ENA: 1, GAL_E5B_ENA: 1, BDS_B2_ENA: 1, QZSS_L2C_ENA: 1, GLO_L2_ENA: 1 },
    UART1: { BAUDRATE: 38_400 },
    UART2: { BAUDRATE: 38_400 },
    UART2INPROT: { NMEA: 0 },
    UART2OUTPROT: { UBX: 0, NMEA: 0 },
  },
  10: { SIGNAL: { QZSS_L1S_ENA: 1 } },
};

const SENTENCES = ["RMC", "VTG", "GGA", "GSA", "GSV", "GLL"];

/** The protocols that a receiver can take and give, as its keys name them. */
export function protocolsOf(model: Model, direction: "IN" | "OUT"): string[] {
  const rtcm2 = direction === "IN" && model.generation <= 8 ? ["RTCM2X"] : [];
  return ["UBX", "NMEA", ...rtcm2, ...(sendsRtcm(model) ? ["RTCM3X"] : [])];
}

export function defaultsOf(model: Model): Values {
  const values: Values = new Map();
  for (const port of model.ports) {
    for (const name of SENTENCES) values.set(rateKey(name, port), 1);
    values.set(`INFMSG-NMEA_${port}`, 7).set(`${port}INPROT-SPARTN`, 1);
    for (const direction of ["IN", "OUT"] as const) {
      for (const protocol of protocolsOf(model, direction))
        values.set(`${port}${direction}PROT-${protocol}`, 1);
    }
  }
  for (const gnss of model.systems) values.set(`SIGNAL-${gnss}_${Object.keys(SIGNALS[gnss])[0]}_ENA`, 1);
  for (const gnss of model.defaultSystems) values.set(`SIGNAL-${gnss}_ENA`, 1);
  for (const [group, items] of [COMMON, BY_GENERATION[model.generation], model.defaults].flatMap((groups) =>
    Object.entries(groups ?? {}),
  )) {
    for (const [item, value] of Object.entries(items)) values.set(`${group}-${item}`, value);
  }
  return values;
}

export const shortName = ({ name }: ConfigKey): string => name.slice("CFG-".length);

/** The keys that a receiver knows, in the order of their ids. */
export function keysOf({ keys, messages, ports }: Model): ConfigKey[] {
  if (!keys) return [];
  const rates = new Set(ports.flatMap((port) => messages.map((name) => rateKey(name, port))));
  const has = (name: string): boolean =>
    rates.has(name) ||
    keys.also?.test(name) === true ||
    (keys.groups.includes(name.split("-")[0]) && !keys.lacks.some((pattern) => pattern.test(name)));
  return allKeys()
    .filter((key) => has(shortName(key)))
    .concat(unlistedKeys(keys.unlisted))
    .sort((a, b) => a.id - b.id);
}
