import { i4, message, output, reserved, u1, u4, x1 } from "../schema";
import { attitude, calendar, dynamics } from "./parts";

export const HNR = {
  "HNR-PVT": message(
    0x00,
    "Position, velocity and time at a high rate",
    output({
      iTOW: u4("ms"),
      ...calendar,
      valid: x1({ validDate: 0, validTime: 1, fullyResolved: 2 }),
      nano: i4("ns"),
      gpsFix: u1(),
      flags: x1({ GPSfixOK: 0, DiffSoln: 1, WKNSET: 2, TOWSET: 3, headVehValid: 4 }),
      reserved0: reserved(2),
      lon: i4("deg", 1e-7),
      lat: i4("deg", 1e-7),
      height: i4("mm"),
      hMSL: i4("mm"),
      gSpeed: i4("mm/s"),
      speed: i4("mm/s"),
      headMot: i4("deg", 1e-5),
      headVeh: i4("deg", 1e-5),
      hAcc: u4("mm"),
      vAcc: u4("mm"),
      sAcc: u4("mm/s"),
      headAcc: u4("deg", 1e-5),
      reserved1: reserved(4),
    }),
  ),
  "HNR-ATT": message(0x01, "Roll, pitch and heading at a high rate", output(attitude)),
  "HNR-INS": message(0x02, "Turn rates and accelerations at a high rate", output(dynamics)),
};
