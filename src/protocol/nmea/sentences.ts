// The sentences, with their fields in order and under u-blox's names. docs/nmea.md gives the units.
import { offset, position } from "./angles";
import {
  beforeReserved,
  decimal,
  freeText,
  hexDigit,
  hexWord,
  integer,
  letter,
  withUnit,
  word,
} from "./fields";
import { counted, orderedSlots, repeated, usedSlots } from "./lists";
import { appended, type FieldsOf, type Layout } from "./schema";
import { date, leapSeconds, time } from "./times";

const status = letter("AV");
const posMode = appended(letter("ADEFMNPRS"));
const navStatus = appended(letter("SCUV"));
const systemId = appended(hexDigit);
const signalId = appended(hexDigit);
const svid = integer(2, 1, 999);
const numSV = integer(2, 0, 255);
const elevation = integer(2, -90, 90);
const azimuth = integer(3, 0, 360);
const cno = integer(2, 0, 99);
const dop = decimal(2, 0);
const speed = decimal(3, 0);
const course = decimal(2, 0, 360);
const signed = decimal(1);
const unsigned = decimal(1, 0);
const diffStation = integer(4, 0, 9999);
const byte = integer(1, 0, 255);

const TABLE = {
  DTM: {
    datum: word,
    subDatum: word,
    lat: offset("NS", 5400),
    lon: offset("EW", 10800),
    alt: signed,
    refDatum: word,
  },
  GBS: {
    time,
    errLat: unsigned,
    errLon: unsigned,
    errAlt: unsigned,
    svid,
    prob: unsigned,
    bias: signed,
    stddev: unsigned,
    systemId,
    signalId,
  },
  GGA: {
    time,
    ...position,
    quality: integer(1, 0, 9),
    numSV,
    HDOP: dop,
    alt: withUnit(signed, "M"),
    sep: withUnit(signed, "M"),
    diffAge: unsigned,
    diffStation,
  },
  GLL: { ...position, time, status, posMode },
  GNS: {
    time,
    ...position,
    posMode: word,
    numSV,
    HDOP: dop,
    alt: signed,
    sep: signed,
    diffAge: unsigned,
    diffStation,
    navStatus,
  },
  GRS: { time, mode: integer(1, 0, 1), residual: orderedSlots(signed), systemId, signalId },
  GSA: {
    opMode: letter("AM"),
    navMode: integer(1, 1, 3),
    svids: usedSlots(svid),
    PDOP: dop,
    HDOP: dop,
    VDOP: dop,
    systemId,
  },
  GST: {
    time,
    rangeRms: unsigned,
    stdMajor: unsigned,
    stdMinor: unsigned,
    orient: decimal(1, -360, 360),
    stdLat: unsigned,
    stdLong: unsigned,
    stdAlt: unsigned,
  },
  GSV: {
    numMsg: integer(1, 1, 99),
    msgNum: integer(1, 1, 99),
    numSV,
    svs: repeated({ svid, elv: elevation, az: azimuth, cno }, 4),
    signalId,
  },
  HDT: { headt: withUnit(course, "T") },
  RMC: {
    time,
    status,
    ...position,
    spd: speed,
    cog: course,
    date,
    mv: offset("EW", 180),
    posMode,
    navStatus,
  },
  THS: { headt: course, mi: letter("AEMSV") },
  TXT: { numMsg: integer(2, 1, 99), msgNum: integer(2, 1, 99), msgType: integer(2, 0, 99), text: freeText },
  VTG: {
    cogt: withUnit(course, "T"),
    cogm: withUnit(course, "M"),
    sogn: withUnit(speed, "N"),
    sogk: withUnit(speed, "K"),
    posMode,
  },
  ZDA: {
    time,
    day: integer(2, 1, 31),
    month: integer(2, 1, 12),
    year: integer(4, 1980, 9999),
    ltzh: integer(2, -14, 14),
    ltzn: integer(2, -59, 59),
  },
  "PUBX-00": {
    time,
    ...position,
    altRef: decimal(3),
    navStat: word,
    hAcc: unsigned,
    vAcc: unsigned,
    SOG: speed,
    COG: course,
    vVel: decimal(3),
    diffAge: unsigned,
    HDOP: dop,
    VDOP: dop,
    TDOP: dop,
    numSvs: beforeReserved(byte, "0", "0"),
  },
  "PUBX-03": {
    svs: counted(
      { sv: integer(1, 1, 999), s: letter("Ue-"), az: azimuth, el: elevation, cno, lck: integer(3, 0, 999) },
      80,
    ),
  },
  "PUBX-04": {
    time,
    date,
    utcTow: decimal(2, 0, 604801),
    utcWk: integer(1, 0, 65535),
    ...leapSeconds,
    clkBias: decimal(0),
    clkDrift: decimal(3),
    tpGran: beforeReserved(integer(1, 0, 1e9), ""),
  },
  "PUBX-40": { msgId: word, rddc: byte, rus1: byte, rus2: byte, rusb: byte, rspi: beforeReserved(byte, "0") },
  "PUBX-41": {
    portId: byte,
    inProto: hexWord,
    outProto: hexWord,
    baudrate: integer(1, 1, 1e7),
    autobauding: integer(1, 0, 1),
  },
} satisfies Record<string, Layout>;

export type NmeaName = keyof typeof TABLE;

/** `talker` is `P` for u-blox's own sentences. A field that is empty or impossible is absent. */
export type NmeaFields<N extends NmeaName> = { talker: string } & FieldsOf<(typeof TABLE)[N]>;

export const NMEA_SENTENCES: ReadonlyMap<string, Layout> = new Map(Object.entries<Layout>(TABLE));

export const PROPRIETARY_TALKER = "P";

export function isProprietary(name: string): boolean {
  return name.startsWith("PUBX-");
}
