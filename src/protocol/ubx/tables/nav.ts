import { bits, i2, i4, message, output, reserved, tail, u1, u2, u4, x1, x2 } from "../schema";

const calendar = { year: u2(), month: u1(), day: u1(), hour: u1("h"), min: u1("min"), sec: u1("s") };

export const NAV = {
  "NAV-PVT": message(
    0x07,
    "Position, velocity and time",
    output({
      iTOW: u4("ms"),
      ...calendar,
      valid: x1({ validDate: 0, validTime: 1, fullyResolved: 2, validMag: 3 }),
      tAcc: u4("ns"),
      nano: i4("ns"),
      fixType: u1(),
      flags: x1({ gnssFixOK: 0, diffSoln: 1, psmState: bits(2, 3), headVehValid: 5, carrSoln: bits(6, 2) }),
      flags2: x1({ confirmedAvai: 5, confirmedDate: 6, confirmedTime: 7 }),
      numSV: u1(),
      lon: i4("deg", 1e-7),
      lat: i4("deg", 1e-7),
      height: i4("mm"),
      hMSL: i4("mm"),
      hAcc: u4("mm"),
      vAcc: u4("mm"),
      velN: i4("mm/s"),
      velE: i4("mm/s"),
      velD: i4("mm/s"),
      gSpeed: i4("mm/s"),
      headMot: i4("deg", 1e-5),
      sAcc: u4("mm/s"),
      headAcc: u4("deg", 1e-5),
      pDOP: u2("", 0.01),
      flags3: x2({ invalidLlh: 0, lastCorrectionAge: bits(1, 4), authTime: 13, nmaFixStatus: 14 }),
      reserved0: reserved(4),
      sinceProtocol15: tail({ headVeh: i4("deg", 1e-5), magDec: i2("deg", 1e-2), magAcc: u2("deg", 1e-2) }),
    }),
  ),
  "NAV-TIMEUTC": message(
    0x21,
    "UTC time",
    output({
      iTOW: u4("ms"),
      tAcc: u4("ns"),
      nano: i4("ns"),
      ...calendar,
      valid: x1({ validTOW: 0, validWKN: 1, validUTC: 2, authStatus: 3, utcStandard: bits(4, 4) }),
    }),
  ),
};
