import { signAndMagnitude, signed, SPARE, unsigned, type BitLayout } from "./bit-layout";

const semicircles = (exponent: number) => signed(Math.PI * 2 ** exponent);

// prettier-ignore
const KEPLER = {
  sqrtA: unsigned(2 ** -19), e: unsigned(2 ** -33),
  i0: semicircles(-31), omega0: semicircles(-31), omega: semicircles(-31), m0: semicircles(-31),
  deltaN: semicircles(-43), iDot: semicircles(-43), omegaDot: semicircles(-43),
};

function harmonics(angleExponent: number, radiusExponent: number) {
  const [angle, radius] = [signed(2 ** angleExponent), signed(2 ** radiusExponent)];
  return { cuc: angle, cus: angle, cic: angle, cis: angle, crc: radius, crs: radius };
}

/** GPS and QZSS subframes (IS-GPS-200), after the telemetry and handover words. */
// prettier-ignore
export const LNAV: BitLayout = {
  start: 48,
  parts: {
    1: [["week", 10], [SPARE, 6], ["health", 6], ["iodc", 2], [SPARE, 88], ["groupDelay", 8], ["iodc", 8],
        ["toc", 16], ["af2", 8], ["af1", 16], ["af0", 22]],
    2: [["iode2", 8], ["crs", 16], ["deltaN", 16], ["m0", 32], ["cuc", 16], ["e", 32], ["cus", 16],
        ["sqrtA", 32], ["toe", 16], ["longFit", 1]],
    3: [["cic", 16], ["omega0", 32], ["cis", 16], ["i0", 32], ["crc", 16], ["omega", 32], ["omegaDot", 24],
        ["iode3", 8], ["iDot", 14]],
  },
  formats: {
    ...KEPLER, ...harmonics(-29, -5), toe: unsigned(16), toc: unsigned(16),
    af0: signed(2 ** -31), af1: signed(2 ** -43), af2: signed(2 ** -55), groupDelay: signed(2 ** -31),
  },
};

/** Galileo words (OS SIS ICD), after the word type. Words 1 to 4 begin with the issue of data. */
// prettier-ignore
export const INAV: BitLayout = {
  start: 6,
  parts: {
    1: [[SPARE, 10], ["toe", 14], ["m0", 32], ["e", 32], ["sqrtA", 32]],
    2: [[SPARE, 10], ["omega0", 32], ["i0", 32], ["omega", 32], ["iDot", 14]],
    3: [[SPARE, 10], ["omegaDot", 24], ["deltaN", 16], ["cuc", 16], ["cus", 16], ["crc", 16], ["crs", 16],
        ["sisa", 8]],
    4: [[SPARE, 10], ["svId", 6], ["cic", 16], ["cis", 16], ["toc", 14], ["af0", 31], ["af1", 21], ["af2", 6]],
    5: [[SPARE, 51], ["groupDelay", 10], [SPARE, 2], ["health", 2], [SPARE, 1], ["health", 1], ["week", 12],
        ["tow", 20]],
  },
  formats: {
    ...KEPLER, ...harmonics(-29, -5), toe: unsigned(60), toc: unsigned(60),
    af0: signed(2 ** -34), af1: signed(2 ** -46), af2: signed(2 ** -59), groupDelay: signed(2 ** -32),
  },
};

// prettier-ignore
const BEIDOU_FORMATS = {
  ...KEPLER, ...harmonics(-31, -6), toe: unsigned(8), toc: unsigned(8),
  af0: signed(2 ** -33), af1: signed(2 ** -50), af2: signed(2 ** -66), groupDelay: signed(1e-10),
};

/** BeiDou subframes (B1I ICD), after the second of the week. */
// prettier-ignore
export const D1: BitLayout = {
  start: 38,
  parts: {
    1: [["health", 1], [SPARE, 9], ["week", 13], ["toc", 17], ["groupDelay", 10], [SPARE, 74], ["af2", 11],
        ["af0", 24], ["af1", 22]],
    2: [["deltaN", 16], ["cuc", 18], ["m0", 32], ["e", 32], ["cus", 18], ["crc", 18], ["crs", 18],
        ["sqrtA", 32], ["toe", 2]],
    3: [["toe", 15], ["i0", 32], ["cic", 18], ["omegaDot", 24], ["cis", 18], ["iDot", 14], ["omega0", 32],
        ["omega", 32]],
  },
  formats: BEIDOU_FORMATS,
};

/** The pages of subframe 1 of BeiDou's geostationary satellites, after the page number. */
// prettier-ignore
export const D2: BitLayout = {
  start: 42,
  parts: {
    1: [["health", 1], [SPARE, 9], ["week", 13], ["toc", 17], ["groupDelay", 10]],
    3: [[SPARE, 38], ["af0", 24], ["af1", 4]],
    4: [["af1", 18], ["af2", 11], [SPARE, 5], ["deltaN", 16], ["cuc", 14]],
    5: [["cuc", 4], ["m0", 32], ["cus", 18], ["e", 10]],
    6: [["e", 22], ["sqrtA", 32], ["cic", 10]],
    7: [["cic", 8], ["cis", 18], ["toe", 17], ["i0", 21]],
    8: [["i0", 11], ["crc", 18], ["crs", 18], ["omegaDot", 19]],
    9: [["omegaDot", 5], ["omega0", 32], ["omega", 27]],
    10: [["omega", 5], ["iDot", 14]],
  },
  formats: BEIDOU_FORMATS,
};

const [POSITION, VELOCITY, ACCELERATION] = [-11, -20, -30].map((power) =>
  signAndMagnitude(1000 * 2 ** power),
);

/** GLONASS ICD 5.1, strings 1 to 4. The two lower bits of Bn are not for users. */
// prettier-ignore
export const GLONASS_EPHEMERIS: BitLayout = {
  start: 5,
  parts: {
    1: [[SPARE, 4], ["hour", 5], ["minute", 6], ["second", 1], ["vx", 24], ["ax", 5], ["x", 27]],
    2: [["malfunction", 1], [SPARE, 3], ["toe", 7], [SPARE, 5], ["vy", 24], ["ay", 5], ["y", 27]],
    3: [[SPARE, 1], ["af1", 11], [SPARE, 3], ["quickMalfunction", 1], ["vz", 24], ["az", 5], ["z", 27]],
    4: [["af0", 22], [SPARE, 32], ["day", 11], ["slot", 5]],
  },
  formats: {
    second: unsigned(30), toe: unsigned(900), af0: signAndMagnitude(-(2 ** -30)), af1: signAndMagnitude(2 ** -40),
    x: POSITION, y: POSITION, z: POSITION, vx: VELOCITY, vy: VELOCITY, vz: VELOCITY,
    ax: ACCELERATION, ay: ACCELERATION, az: ACCELERATION,
  },
};

// prettier-ignore
export const GLONASS_ALMANAC_DATE: BitLayout = {
  start: 5,
  parts: { 5: [["day", 11], [SPARE, 33], ["period", 5]] },
  formats: {},
};
