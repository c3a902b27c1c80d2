import { bits, i4, reserved, u1, u2, u4, x4 } from "../schema";

export const calendar = { year: u2(), month: u1(), day: u1(), hour: u1("h"), min: u1("min"), sec: u1("s") };

/** The same bytes as `calendar`, under the names that other messages give them. */
export const dateAndTime = {
  year: u2(),
  month: u1(),
  day: u1(),
  hour: u1("h"),
  minute: u1("min"),
  second: u1("s"),
};

export const attitude = {
  iTOW: u4("ms"),
  version: u1(),
  reserved0: reserved(3),
  roll: i4("deg", 1e-5),
  pitch: i4("deg", 1e-5),
  heading: i4("deg", 1e-5),
  accRoll: u4("deg", 1e-5),
  accPitch: u4("deg", 1e-5),
  accHeading: u4("deg", 1e-5),
};

export const dynamics = {
  bitfield0: x4({
    version: bits(0, 8),
    xAngRateValid: 8,
    yAngRateValid: 9,
    zAngRateValid: 10,
    xAccelValid: 11,
    yAccelValid: 12,
    zAccelValid: 13,
  }),
  reserved0: reserved(4),
  iTOW: u4("ms"),
  xAngRate: i4("deg/s", 1e-3),
  yAngRate: i4("deg/s", 1e-3),
  zAngRate: i4("deg/s", 1e-3),
  xAccel: i4("m/s^2", 0.01),
  yAccel: i4("m/s^2", 0.01),
  zAccel: i4("m/s^2", 0.01),
};
