import { asText, type Members } from "../../shared/editor/saved";
import { check, isPlaceholder, isWhole } from "../../shared/editor/validators";

const LONGEST_PATH = 107;

/** `delay` widens the error bound of serial time, so that a small error in `offset` does not mark it false. */
const SOURCES = {
  serial: { refid: "GPS", options: "precision 1e-3 delay 0.2", role: "" },
  pps: { refid: "PPS", options: "precision 1e-7", role: " prefer" },
  phc: { refid: "PHC", options: "precision 1e-8", role: " prefer" },
};

const fitsSocket = (path: string): boolean =>
  path.startsWith("/") && new TextEncoder().encode(path).length <= LONGEST_PATH;
/** chrony.conf has no quoting, and a colon starts a driver's options. */
const fitsChronyConf = (path: string): boolean => fitsSocket(path) && !/[\s:]/.test(path);

export const socketPath = check(fitsSocket, `a full path of up to ${LONGEST_PATH} bytes`);
export const refclockPath = check(
  fitsChronyConf,
  `a full path of up to ${LONGEST_PATH} bytes, with no space or colon`,
);

/** What chrony.conf needs for these settings of a clock-discipline node, and what to know about it. */
export function refclockLines(settings: Members): { lines: string[]; notes: string[] } {
  const textOf = (name: string): string => asText(settings[name]).trim();
  const [path, unit] = [textOf("chronySocket"), textOf("shmUnit")];
  const source = SOURCES[textOf("phcInterface") ? "phc" : textOf("ppsDevice") ? "pps" : "serial"];
  const drivers: string[] = [];
  const notes: string[] = [];

  if (isPlaceholder(path) || fitsChronyConf(path)) drivers.push(`SOCK ${path}`);
  else if (path)
    notes.push("chrony.conf cannot name this socket: use a short, full path with no space or colon.");
  const isUnit = isWhole(unit, 0, 255);
  if (unit && (isUnit || isPlaceholder(unit))) drivers.push(`SHM ${isUnit ? Number(unit) : unit}:perm=0666`);
  else if (unit) notes.push("The SHM unit must be a whole number from 0 to 255.");

  if (!path && !unit) notes.push("Nothing goes to chrony until there is a socket or an SHM unit.");
  if ([path, unit].some(isPlaceholder)) notes.push("Replace each ${…} with the variable's value.");
  if (drivers.length > 1) notes.push("The SHM line is for comparison: one receiver must not get two votes.");
  const lines = drivers.map((driver, index) =>
    index === 0
      ? `refclock ${driver} refid ${source.refid} poll 2 ${source.options}${source.role}`
      : `refclock ${driver} refid SHM poll 2 ${source.options} noselect`,
  );
  return { lines, notes };
}
