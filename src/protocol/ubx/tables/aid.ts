import {
  both,
  i2,
  i4,
  input,
  is,
  list,
  message,
  output,
  poll,
  r4,
  r8,
  reserved,
  REST,
  tail,
  u1,
  u2,
  u4,
  x2,
  x4,
} from "../schema";

export const satellitePoll = poll({ svid: u1() });

export const almanac = { svid: u4(), week: u4(), ifKnown: tail({ dwrd: list(8, u4()) }) };

export const ephemeris = {
  svid: u4(),
  how: u4(),
  ifKnown: tail({ sf1d: list(8, u4()), sf2d: list(8, u4()), sf3d: list(8, u4()) }),
};

const fileRange = { ofs: u2(), size: u2(), fileId: u2() };

export const AID = {
  "AID-REQ": message(0x00, "Ask the host for assistance at start-up", input({})),
  "AID-INI": message(
    0x01,
    "Initial position, time and clock drift",
    both({
      ecefXOrLat: i4("cm or 1e-7 deg"),
      ecefYOrLon: i4("cm or 1e-7 deg"),
      ecefZOrAlt: i4("cm"),
      posAcc: u4("cm"),
      tmCfg: x2({ fEdge: 1, tm1: 4, f1: 6 }),
      wnoOrDate: u2("week or  yearMonth"),
      towOrTime: u4("ms or dayHourMinuteSec"),
      towNs: i4("ns"),
      tAccMs: u4("ms"),
      tAccNs: u4("ns"),
      clkDOrFreq: i4("ns/s or 0.01 Hz"),
      clkDAccOrFreqAcc: u4("ns/s or ppb"),
      flags: x4({ pos: 0, time: 1, clockD: 2, tp: 3, clockF: 4, lla: 5, altInv: 6, prevTm: 7, utc: 10 }),
    }),
  ),
  "AID-HUI": message(
    0x02,
    "GPS health, UTC and ionosphere",
    both({
      health: u4(),
      utcA0: r8(),
      utcA1: r8(),
      utcTOW: i4(),
      utcWNT: i2(),
      utcLS: i2(),
      utcWNF: i2(),
      utcDN: i2(),
      utcLSF: i2(),
      utcSpare: i2(),
      klobA0: r4("s"),
      klobA1: r4("s/semicircle"),
      klobA2: r4("s/semicircle^2"),
      klobA3: r4("s/semicircle^3"),
      klobB0: r4("s"),
      klobB1: r4("s/semicircle"),
      klobB2: r4("s/semicircle^2"),
      klobB3: r4("s/semicircle^3"),
      flags: x4({ healthValid: 0, utcValid: 1, klobValid: 2 }),
    }),
  ),
  "AID-DATA": message(0x10, "Poll all GPS assistance data", input({})),
  "AID-ALM": message(0x30, "GPS almanac", both(almanac), satellitePoll),
  "AID-EPH": message(0x31, "GPS ephemeris", both(ephemeris), satellitePoll),
  "AID-ALPSRV": message(
    0x32,
    "AlmanacPlus data kept by the host",
    output({ idSize: u1(), type: is(0xff), ...fileRange, data: list("size", u2()) }),
    // A request, which the host sends back with the data.
    both({
      idSize: u1(),
      type: u1(),
      ...fileRange,
      dataSize: u2("bytes"),
      id1: u1(),
      id2: u1(),
      id3: u4(),
      data: list(REST, u1()),
    }),
  ),
  "AID-AOP": message(
    0x33,
    "AssistNow Autonomous data",
    both({ gnssId: u1(), svId: u1(), reserved0: reserved(2), data: list(64, u1()) }),
    // u-blox 6 and 7
    both({
      svid: u1(),
      data: list(59, u1()),
      ifKnown: tail({ optional0: list(48, u1()), optional1: list(48, u1()), optional2: list(48, u1()) }),
    }),
    satellitePoll,
  ),
  "AID-ALP": message(
    0x50,
    "AlmanacPlus data kept by the receiver",
    // End of a transfer, answer to a block, status, and a block.
    input({ dummy: is(0xaa) }),
    output({ ack: u1() }),
    output({
      predTow: u4("s"),
      predDur: u4("s"),
      age: i4("s"),
      predWno: u2(),
      almWno: u2(),
      reserved0: reserved(4),
      svs: u1(),
      reserved1: reserved(3),
    }),
    input({ alpData: list(REST, u2()) }),
  ),
};
