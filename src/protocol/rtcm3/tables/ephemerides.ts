import { flag, reserved, signed, signMagnitude, unsigned } from "../schema";

const seconds = (width: number, scale: number) => unsigned(width, { unit: "s", scale });
const angle = () => signed(32, { unit: "semicircles", scale: 2 ** -31 });
const angleRate = (width: number) => signed(width, { unit: "semicircles/s", scale: 2 ** -43 });
const delay = (width: number, scale: number) => signed(width, { unit: "s", scale });

/** Each term's width, and the power of two of its step. */
const clock = (af2: [number, number], af1: [number, number], af0: [number, number]) => ({
  af2: signed(af2[0], { unit: "s/s²", scale: 2 ** af2[1] }),
  af1: signed(af1[0], { unit: "s/s", scale: 2 ** af1[1] }),
  af0: delay(af0[0], 2 ** af0[1]),
});

/** The systems differ in `toe`, and in the width and steps of the harmonic corrections. */
function orbit(toe: ReturnType<typeof seconds>, width = 16, metres = 2 ** -5, radians = 2 ** -29) {
  const radial = signed(width, { unit: "m", scale: metres });
  const angular = signed(width, { unit: "rad", scale: radians });
  return {
    crs: radial,
    deltaN: angleRate(16),
    m0: angle(),
    cuc: angular,
    e: unsigned(32, { scale: 2 ** -33 }),
    cus: angular,
    sqrtA: unsigned(32, { unit: "√m", scale: 2 ** -19 }),
    toe,
    cic: angular,
    omega0: angle(),
    cis: angular,
    i0: angle(),
    crc: radial,
    omega: angle(),
    omegaDot: angleRate(24),
  };
}

const LNAV_CLOCK = { toc: seconds(16, 16), ...clock([8, -55], [16, -43], [22, -31]) };
const LNAV_WEEK = unsigned(10, { note: "the GPS week, modulo 1024" });

const GALILEO = {
  svId: unsigned(6),
  week: unsigned(12, { note: "the GPS week minus 1024" }),
  iodNav: unsigned(10),
  sisa: unsigned(8, { note: "255 means that no accuracy is predicted" }),
  iDot: angleRate(14),
  toc: seconds(14, 60),
  ...clock([6, -59], [21, -46], [31, -34]),
  ...orbit(seconds(14, 60)),
  bgdE5a: delay(10, 2 ** -32),
};

const velocity = signMagnitude(24, { unit: "km/s", scale: 2 ** -20 });
const position = signMagnitude(27, { unit: "km", scale: 2 ** -11 });
const acceleration = signMagnitude(5, { unit: "km/s²", scale: 2 ** -30 });

export const EPHEMERIS_MESSAGES = {
  1019: {
    title: "GPS ephemeris",
    fields: {
      svId: unsigned(6),
      week: LNAV_WEEK,
      ura: unsigned(4),
      codeOnL2: unsigned(2),
      iDot: angleRate(14),
      iode: unsigned(8),
      ...LNAV_CLOCK,
      iodc: unsigned(10),
      ...orbit(seconds(16, 16)),
      tgd: delay(8, 2 ** -31),
      health: unsigned(6),
      l2PDataOff: flag(),
      longFit: flag("the fit interval is over 4 hours"),
    },
  },
  1020: {
    title: "GLONASS ephemeris",
    fields: {
      svId: unsigned(6),
      channel: unsigned(5, { offset: -7, note: "the frequency channel" }),
      almanacHealthy: flag("Cn"),
      hasAlmanacHealth: flag(),
      p1: unsigned(2),
      tkHour: unsigned(5, { unit: "h", note: "the start of the frame, in UTC + 3 h" }),
      tkMinute: unsigned(6, { unit: "min" }),
      tkSecond: seconds(1, 30),
      malfunction: flag("the highest bit of Bn"),
      p2: flag(),
      tb: unsigned(7, { unit: "s", scale: 900, note: "the reference time of day, in UTC + 3 h" }),
      vx: velocity,
      x: position,
      ax: acceleration,
      vy: velocity,
      y: position,
      ay: acceleration,
      vz: velocity,
      z: position,
      az: acceleration,
      p3: flag(),
      gamma: signMagnitude(11, { scale: 2 ** -40 }),
      p: unsigned(2),
      ln3: flag("a malfunction, from string 3"),
      tau: signMagnitude(22, { unit: "s", scale: 2 ** -30 }),
      deltaTau: signMagnitude(5, { unit: "s", scale: 2 ** -30 }),
      age: unsigned(5, { unit: "days" }),
      p4: flag(),
      ft: unsigned(4),
      nt: unsigned(11, { note: "the day in the four years, from 1; 0 if not known" }),
      m: unsigned(2),
      hasAdditionalData: flag("the fields below are valid"),
      na: unsigned(11, { note: "the almanac's day" }),
      tauC: signMagnitude(32, { unit: "s", scale: 2 ** -31 }),
      n4: unsigned(5, { note: "the period of four years; 1 began in 1996" }),
      tauGps: signMagnitude(22, { unit: "s", scale: 2 ** -30 }),
      ln5: flag("a malfunction, from string 5"),
      reserved1: reserved(7),
    },
  },
  1042: {
    title: "BeiDou ephemeris",
    fields: {
      svId: unsigned(6),
      week: unsigned(13, { note: "the GPS week minus 1356" }),
      urai: unsigned(4),
      iDot: angleRate(14),
      aode: unsigned(5),
      toc: seconds(17, 8),
      ...clock([11, -66], [22, -50], [24, -33]),
      aodc: unsigned(5),
      ...orbit(seconds(17, 8), 18, 2 ** -6, 2 ** -31),
      tgd1: delay(10, 1e-10),
      tgd2: delay(10, 1e-10),
      health: unsigned(1),
    },
  },
  1044: {
    title: "QZSS ephemeris",
    fields: {
      svId: unsigned(4, { note: "the PRN minus 192" }),
      ...LNAV_CLOCK,
      iode: unsigned(8),
      ...orbit(seconds(16, 16)),
      iDot: angleRate(14),
      codeOnL2: unsigned(2),
      week: LNAV_WEEK,
      ura: unsigned(4),
      health: unsigned(6),
      tgd: delay(8, 2 ** -31),
      iodc: unsigned(10),
      longFit: flag("the fit interval is over 2 hours"),
    },
  },
  1045: {
    title: "Galileo F/NAV ephemeris",
    fields: { ...GALILEO, e5aHealth: unsigned(2), e5aInvalid: flag(), reserved1: reserved(7) },
  },
  1046: {
    title: "Galileo I/NAV ephemeris",
    fields: {
      ...GALILEO,
      bgdE5b: delay(10, 2 ** -32),
      e5bHealth: unsigned(2),
      e5bInvalid: flag(),
      e1Health: unsigned(2),
      e1Invalid: flag(),
      reserved1: reserved(2),
    },
  },
};
