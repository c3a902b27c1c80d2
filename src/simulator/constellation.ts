import { RecentMap } from "../common/recent-map";
import { modulo, wrapped } from "../common/values";
import { RADIANS } from "../fix/geodesy";
import { GNSS_ID } from "../protocol/systems";
import type { KeplerEphemeris, Klobuchar } from "../orbits/ephemeris";
import { EARTH_ROTATION } from "../orbits/orbit";
import { quantised, WEEK_SECONDS } from "./lnav-fields";
import { scatter } from "./noise";

export const SV_IDS = Array.from({ length: 31 }, (_, index) => index + 1);

/** Whole multiples of the broadcast steps, so that a receiver reads back exactly these. */
export const IONOSPHERE: Klobuchar = {
  alpha: [20 * 2 ** -30, 2 * 2 ** -27, -2 * 2 ** -24, -1 * 2 ** -24],
  beta: [58 * 2 ** 11, 3 * 2 ** 14, -3 * 2 ** 16, 1 * 2 ** 16],
};

const ISSUE_SECONDS = 7200;
const TURN = 2 * Math.PI;
const GRAVITY = 3.986005e14;
const SQRT_A = 5153.65;
// All satellites share these two rates, so the constellation keeps its shape on any date.
const MEAN_MOTION = Math.sqrt(GRAVITY) / SQRT_A ** 3 + 4.6e-9;
const NODE_RATE = -8.1e-9;

/** Every epoch needs the same few again. */
const issued = new RecentMap<number, KeplerEphemeris>(256);

/** Counts the two-hour spans since the GPS epoch. Each has its own ephemerides. */
export function issueAt(time: number): number {
  return Math.floor(time / ISSUE_SECONDS);
}

/** Six planes of five evenly spaced satellites, and a spare between two of the first plane. */
function slotOf(svId: number): { node: number; phase: number } {
  const plane = (svId - 1) % 6;
  const place = svId === 31 ? 0.5 : Math.floor((svId - 1) / 6);
  return { node: (plane / 6) * TURN, phase: (place / 5 + plane / 30) * TURN };
}

/** A value that swings slowly, and its rate: a steady drift would outgrow its field over the years. */
function swing(amplitude: number, days: number, phase: number, time: number): [number, number] {
  const rate = TURN / (days * 86_400);
  const angle = rate * time + phase;
  return [amplitude * Math.sin(angle), amplitude * rate * Math.cos(angle)];
}

/**
 * What an invented satellite broadcasts at `time`, in GPS seconds. Every issue is cut from one smooth
 * orbit, so neighbours agree to within their rounding.
 */
export function ephemerisAt(svId: number, time: number): Readonly<KeplerEphemeris> {
  const issue = issueAt(time);
  return issued.use(issue * 100 + svId, () => ephemerisOf(svId, issue));
}

function ephemerisOf(svId: number, issue: number): KeplerEphemeris {
  const toe = (issue + 0.5) * ISSUE_SECONDS;
  const weekStart = toe - modulo(toe, WEEK_SECONDS);
  const own = (trait: number): number => scatter(svId, trait);
  const { node, phase } = slotOf(svId);
  const sqrtA = SQRT_A + 0.008 * own(1);
  const omega = Math.PI * own(2);
  const [tilt, iDot] = swing(0.004, 900, Math.PI * own(3), toe);
  const [af0, af1] = swing(4e-4 + 2e-4 * own(4), 2000, Math.PI * own(5), toe);
  return quantised({
    gnssId: GNSS_ID.GPS,
    svId,
    toe,
    toc: toe,
    healthy: true,
    validBefore: ISSUE_SECONDS,
    validAfter: ISSUE_SECONDS,
    sqrtA,
    e: 0.008 + 0.006 * own(6),
    i0: 55 * RADIANS + tilt,
    omega0: wrapped(node + NODE_RATE * toe - EARTH_ROTATION * weekStart, TURN),
    omega,
    m0: wrapped(phase + MEAN_MOTION * toe - omega, TURN),
    deltaN: MEAN_MOTION - Math.sqrt(GRAVITY) / sqrtA ** 3,
    iDot,
    omegaDot: NODE_RATE,
    cuc: 4e-6 * own(7),
    cus: 7e-6 + 4e-6 * own(8),
    crc: 240 + 80 * own(9),
    crs: 90 * own(10),
    cic: 2e-7 * own(11),
    cis: 2e-7 * own(12),
    af0,
    af1,
    af2: 0,
    groupDelay: -8e-9 + 6e-9 * own(13),
  });
}
