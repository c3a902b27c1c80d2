import { modulo } from "../common/values";
import type { Ecef } from "../fix/geodesy";
import { crc24q } from "../protocol/framing/checksums";
import { DAY_MS, timeOfWeek, WEEK_MS } from "../protocol/gps-time";
import { GNSS_ID } from "../protocol/systems";
import { packFields, type Field } from "./bit-fields";
import { LIGHT_MS, type SeenSatellite } from "./sky";
import type { Status } from "./status-output";

const MOSCOW_MS = 3 * 3_600_000;
/** By the first three digits of the message number. */
const MSM_SYSTEMS: Partial<Record<number, number>> = {
  107: GNSS_ID.GPS,
  108: GNSS_ID.GLONASS,
  109: GNSS_ID.Galileo,
  112: GNSS_ID.BeiDou,
};
/** The open signal on L1 has this number in every system. */
const L1_SIGNAL = 2;

function frame(fields: Field[]): Buffer {
  const payload = packFields(fields, 8);
  const bytes = Buffer.from([0xd3, payload.length >> 8, payload.length & 0xff, ...payload, 0, 0, 0]);
  bytes.writeUIntBE(crc24q(bytes, 0, bytes.length - 3), bytes.length - 3, 3);
  return bytes;
}

function stationPosition({ x, y, z }: Ecef, { settings }: Status): Field[] {
  const systems = (["GPS", "GLO", "GAL"] as const).map((gnss): Field => [
    1,
    Number(settings.systems.includes(gnss)),
  ]);
  // prettier-ignore
  return [[6, 0], ...systems, [1, 0], [38, x * 1e4], [2, 0b10], [38, y * 1e4], [2, 0], [38, z * 1e4]];
}

function epochTime(gnssId: number, utcMs: number): number {
  if (gnssId === GNSS_ID.GLONASS)
    return new Date(utcMs + MOSCOW_MS).getUTCDay() * 2 ** 27 + ((utcMs + MOSCOW_MS) % DAY_MS);
  return modulo(timeOfWeek(utcMs) - (gnssId === GNSS_ID.BeiDou ? 14_000 : 0), WEEK_MS);
}

/** The masks and data of MSM4 or MSM7, with one signal for each satellite. */
// prettier-ignore
function observations(satellites: SeenSatellite[], isMsm7: boolean): Field[] {
  const each = (width: number, value: (satellite: SeenSatellite) => number): Field[] =>
    satellites.map((satellite) => [width, value(satellite)]);
  const rough = ({ pseudorange }: SeenSatellite): number => Math.round((pseudorange / LIGHT_MS) * 1024);
  const fine = (bits: number) => (sv: SeenSatellite) => (sv.pseudorange / LIGHT_MS - rough(sv) / 1024) * 2 ** bits;
  const masks: Field[] = [
    ...Array.from({ length: 64 }, (_, index): Field => [1, Number(satellites.some(({ svId }) => svId === index + 1))]),
    [32, 2 ** (32 - L1_SIGNAL)],
    ...each(1, () => 1),
  ];
  const [whole, fraction, noSlip] = [each(8, (sv) => rough(sv) >> 10), each(10, (sv) => rough(sv) & 1023), each(1, () => 0)];
  if (!isMsm7) {
    return [...masks, ...whole, ...fraction, ...each(15, fine(24)), ...each(22, fine(29)), ...each(4, () => 15), ...noSlip, ...each(6, ({ cno }) => cno)];
  }
  return [
    ...masks, ...whole, ...each(4, ({ gnssId }) => (gnssId === GNSS_ID.GLONASS ? 7 : 0)), ...fraction,
    ...each(14, ({ rangeRate }) => rangeRate), ...each(20, fine(29)), ...each(24, fine(31)), ...each(10, () => 500),
    ...noSlip, ...each(10, ({ cno }) => cno * 16), ...each(15, ({ rangeRate }) => (rangeRate - Math.round(rangeRate)) * 1e4),
  ];
}

function satellitesOf(number: number, { scene }: Status): SeenSatellite[] {
  return scene.tracked.filter(({ gnssId }) => gnssId === MSM_SYSTEMS[Math.floor(number / 10)]);
}

/** Whether another MSM follows in this epoch; a rover waits for the last. */
function hasSuccessor(number: number, status: Status): boolean {
  const { model, settings, port, scene } = status;
  const count = Math.round(scene.utcMs / settings.periodMs);
  return model.messages
    .slice(model.messages.indexOf(`RTCM3-${number}`) + 1)
    .filter((name) => name.startsWith("RTCM3-") && count % settings.rateOf(name, port) === 0)
    .some((name) => satellitesOf(numberOf(name), status).length > 0);
}

const numberOf = (name: string): number => Number(name.split("-")[1]);

function contentOf(number: number, status: Status): Field[] | undefined {
  if (number === 1005) return status.base && stationPosition(status.base, status);
  // The GLONASS biases: aligned, and none to report.
  if (number === 1230) return status.settings.systems.includes("GLO") ? [[8, 0x80]] : undefined;
  const satellites = satellitesOf(number, status);
  if (satellites.length === 0) return undefined;
  return [
    [30, epochTime(satellites[0].gnssId, status.scene.utcMs)],
    [1, Number(hasSuccessor(number, status))],
    [18, 0],
    ...observations(satellites, number % 10 === 7),
  ];
}

/** Nothing while there is nothing to say: 1005 waits for a fixed position. */
export function rtcmOutput(name: string, status: Status): Buffer[] {
  const number = numberOf(name);
  const content = contentOf(number, status);
  return content ? [frame([[12, number], [12, status.settings.get("RTCM-DF003_OUT")], ...content])] : [];
}
