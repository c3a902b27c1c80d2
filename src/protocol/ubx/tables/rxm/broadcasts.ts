import {
  bits,
  group,
  i1,
  i2,
  i4,
  is,
  list,
  message,
  output,
  reserved,
  signedBits,
  u1,
  u4,
  x1,
  x4,
} from "../../schema";
import { almanac, ephemeris, satellitePoll } from "../aid";

const returnLink = { svId: u1(), reserved0: reserved(1), beacon: list(8, u1()), message: u1() };

export const BROADCASTS = {
  "RXM-SFRB": message(
    0x11,
    "Broadcast navigation data of u-blox 6",
    output({ chn: u1(), svid: u1(), dwrd: list(10, u4()) }),
  ),
  "RXM-SFRBX": message(
    0x13,
    "Broadcast navigation data",
    output({
      gnssId: u1(),
      svId: u1(),
      sigId: u1(),
      freqId: u1(),
      numWords: u1(),
      chn: u1(),
      version: u1(),
      reserved0: reserved(1),
      dwrd: list("numWords", u4()),
    }),
  ),
  "RXM-SVSI": message(
    0x20,
    "Orbit status of each satellite",
    output({
      iTOW: u4("ms"),
      week: i2(),
      numVis: u1(),
      numSV: u1(),
      svs: group("numSV", {
        svid: u1(),
        svFlag: x1({ ura: bits(0, 4), healthy: 4, ephVal: 5, almVal: 6, notAvail: 7 }),
        azim: i2("deg"),
        elev: i1("deg"),
        age: x1({ almAge: bits(0, 4), ephAge: bits(4, 4) }),
      }),
    }),
  ),
  "RXM-ALM": message(0x30, "GPS almanac of u-blox 6", output(almanac), satellitePoll),
  "RXM-EPH": message(0x31, "GPS ephemeris of u-blox 6", output(ephemeris), satellitePoll),
  "RXM-RLM": message(
    0x59,
    "Galileo search and rescue return link",
    output({ version: u1(), type: is(1), ...returnLink, params: list(2, u1()), reserved1: reserved(1) }),
    output({ version: u1(), type: is(2), ...returnLink, params: list(12, u1()), reserved1: reserved(3) }),
  ),
  "RXM-IMES": message(
    0x61,
    "Indoor messaging transmitters",
    output({
      numTx: u1(),
      version: u1(),
      reserved0: reserved(2),
      transmitters: group("numTx", {
        reserved1: reserved(1),
        txId: u1(),
        reserved2: reserved(3),
        cno: u1("dBHz"),
        reserved3: reserved(2),
        doppler: i4("Hz", 2 ** -12),
        position1_1: x4({ pos1Floor: bits(0, 8), pos1Lat: signedBits(8, 23, "deg", 180 * 2 ** -23) }),
        position1_2: x4({ pos1Lon: signedBits(0, 24, "deg", 360 * 2 ** -24), pos1Valid: 24 }),
        position2_1: x4({ pos2Floor: bits(0, 9), pos2Alt: bits(9, 12), pos2Acc: bits(21, 2), pos2Valid: 23 }),
        lat: i4("deg", 180 * 2 ** -24),
        lon: i4("deg", 360 * 2 ** -25),
        shortIdFrame: x4({ shortId: bits(0, 12), shortValid: 12, shortBoundary: 13 }),
        mediumIdLSB: u4(),
        mediumId_2: x4({ mediumIdMSB: 0, mediumValid: 1, mediumBoundary: 2 }),
      }),
    }),
  ),
};
