import { GNSS_ID } from "../protocol/systems";
import { BEIDOU_BEHIND_GPS, WEEK } from "./broadcast";
import {
  isGlonass,
  LIGHT_SPEED,
  type Ephemeris,
  type KeplerEphemeris,
  type SatelliteState,
} from "./ephemeris";
import { glonassState } from "./glonass-orbit";

export { LIGHT_SPEED, type SatelliteState };
export const EARTH_ROTATION = 7.2921151467e-5;

const BEIDOU_ROTATION = 7.292115e-5;
const GEO_TILT = (-5 * Math.PI) / 180;

const L1_HZ = 1575.42e6;
const B1I_HZ = 1561.098e6;
const GLONASS_L1_HZ = 1602e6;
const GLONASS_CHANNEL_HZ = 562_500;

/** The carrier of the signal that the set's clock is for: L1 C/A, E1, B1I or L1OF. */
export function carrierHz(eph: Ephemeris): number {
  if (isGlonass(eph)) return GLONASS_L1_HZ + eph.channel * GLONASS_CHANNEL_HZ;
  return eph.gnssId === GNSS_ID.BeiDou ? B1I_HZ : L1_HZ;
}

export function isGeostationary({ gnssId, svId }: Pick<Ephemeris, "gnssId" | "svId">): boolean {
  return gnssId === GNSS_ID.BeiDou && (svId <= 5 || svId >= 59);
}

/** `time` is the moment of transmission, in seconds of GPS time since the GPS epoch. */
export function satelliteState(eph: Ephemeris, time: number): SatelliteState {
  return isGlonass(eph) ? glonassState(eph, time) : keplerState(eph, time);
}

function keplerState(eph: KeplerEphemeris, time: number): SatelliteState {
  const isBeiDou = eph.gnssId === GNSS_ID.BeiDou;
  const gravity = isBeiDou || eph.gnssId === GNSS_ID.Galileo ? 3.986004418e14 : 3.986005e14;
  const rotation = isBeiDou ? BEIDOU_ROTATION : EARTH_ROTATION;
  const { e } = eph;
  const tk = time - eph.toe;
  const a = eph.sqrtA * eph.sqrtA;
  const motion = Math.sqrt(gravity / (a * a * a)) + eph.deltaN;
  const anomaly = eccentricAnomaly(eph.m0 + motion * tk, e);
  const sinE = Math.sin(anomaly);
  const cosE = Math.cos(anomaly);
  const anomalyRate = motion / (1 - e * cosE);
  const flattening = Math.sqrt(1 - e * e);

  const argument = Math.atan2(flattening * sinE, cosE - e) + eph.omega;
  const argumentRate = (flattening * anomalyRate) / (1 - e * cosE);
  const sin2 = Math.sin(2 * argument);
  const cos2 = Math.cos(2 * argument);
  const u = argument + eph.cus * sin2 + eph.cuc * cos2;
  const r = a * (1 - e * cosE) + eph.crs * sin2 + eph.crc * cos2;
  const i = eph.i0 + eph.iDot * tk + eph.cis * sin2 + eph.cic * cos2;
  const uRate = argumentRate * (1 + 2 * (eph.cus * cos2 - eph.cuc * sin2));
  const rRate = a * e * sinE * anomalyRate + 2 * argumentRate * (eph.crs * cos2 - eph.crc * sin2);
  const iRate = eph.iDot + 2 * argumentRate * (eph.cis * cos2 - eph.cic * sin2);

  const sinU = Math.sin(u);
  const cosU = Math.cos(u);
  const planeX = r * cosU;
  const planeY = r * sinU;
  const planeVx = rRate * cosU - planeY * uRate;
  const planeVy = rRate * sinU + planeX * uRate;

  const isGeo = isGeostationary(eph);
  const toeOfWeek = (eph.toe - (isBeiDou ? BEIDOU_BEHIND_GPS : 0)) % WEEK;
  const nodeRate = isGeo ? eph.omegaDot : eph.omegaDot - rotation;
  const node = eph.omega0 + nodeRate * tk - rotation * toeOfWeek;
  const sinNode = Math.sin(node);
  const cosNode = Math.cos(node);
  const sinI = Math.sin(i);
  const cosI = Math.cos(i);
  const x = planeX * cosNode - planeY * cosI * sinNode;
  const y = planeX * sinNode + planeY * cosI * cosNode;
  const acrossRate = planeVy * cosI - planeY * sinI * iRate;

  const tc = time - eph.toc;
  const relativity = (-2 * Math.sqrt(gravity) * e * eph.sqrtA) / LIGHT_SPEED;
  const state = {
    x,
    y,
    z: planeY * sinI,
    vx: planeVx * cosNode - acrossRate * sinNode - y * nodeRate,
    vy: planeVx * sinNode + acrossRate * cosNode + x * nodeRate,
    vz: planeVy * sinI + planeY * cosI * iRate,
    clock: (eph.af0 + (eph.af1 + eph.af2 * tc) * tc - eph.groupDelay) * LIGHT_SPEED + relativity * sinE,
    clockRate: (eph.af1 + 2 * eph.af2 * tc) * LIGHT_SPEED + relativity * cosE * anomalyRate,
  };
  return isGeo ? fromGeostationaryFrame(state, tk) : state;
}

function eccentricAnomaly(mean: number, e: number): number {
  let anomaly = mean;
  for (let step = 1, round = 0; Math.abs(step) > 1e-8 && round < 20; round++) {
    step = (mean - anomaly + e * Math.sin(anomaly)) / (1 - e * Math.cos(anomaly));
    anomaly += step;
  }
  return anomaly;
}

/** BeiDou gives these orbits in an inertial frame tilted by 5 degrees, where their node is well defined. */
function fromGeostationaryFrame(state: SatelliteState, tk: number): SatelliteState {
  const [sinTilt, cosTilt] = [Math.sin(GEO_TILT), Math.cos(GEO_TILT)];
  const [sinTurn, cosTurn] = [Math.sin(BEIDOU_ROTATION * tk), Math.cos(BEIDOU_ROTATION * tk)];
  const rotate = (x: number, y: number, z: number): number[] => {
    const level = y * cosTilt + z * sinTilt;
    return [x * cosTurn + level * sinTurn, level * cosTurn - x * sinTurn, z * cosTilt - y * sinTilt];
  };
  const [x, y, z] = rotate(state.x, state.y, state.z);
  const [vx, vy, vz] = rotate(state.vx, state.vy, state.vz);
  return { ...state, x, y, z, vx: vx + BEIDOU_ROTATION * y, vy: vy - BEIDOU_ROTATION * x, vz };
}
