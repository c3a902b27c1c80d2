import { quote } from "../common/errors";
import { lowerMedian } from "../common/statistics";
import { GNSS_ID } from "../protocol/systems";
import { HOUR, type Broadcast, type Findings, type IonosphereBroadcast } from "./broadcast";
import { readGlonassRecord } from "./rinex-glonass";
import { parseNumber, readEphemerisRecord, readIonosphereRecord, SYSTEM_LETTERS } from "./rinex-record";
import { badRinex, rinexLines } from "./rinex-text";

interface RinexContent extends Required<Findings> {
  /** Ephemeris records of every system and signal, sound or not. */
  records: number;
}

interface Header {
  version: number;
  /** In RINEX 2, the system of the records that name none. */
  letter: string;
  lines: string[];
}

const LABEL_COLUMN = 60;
const FIRST_LABEL = "RINEX VERSION / TYPE";
/** RINEX 2 has a file type for each system. */
const VERSION_2_TYPES: Partial<Record<string, string>> = {
  N: "G",
  G: "R",
  H: "S",
  E: "E",
  L: "E",
  J: "J",
  C: "C",
};
const VERSION_4_MESSAGES = new Set(["LNAV", "INAV", "FNAV", "D1", "D2", "FDMA"]);

/** Reads a navigation file of RINEX 2, 3 or 4, or several that were joined end to end. */
export function readRinex(input: Uint8Array | string): RinexContent {
  const files: string[][] = [[]];
  for (const [index, line] of rinexLines(input).entries()) {
    if (index > 0 && line.includes(FIRST_LABEL)) files.push([]);
    files[files.length - 1].push(line);
  }
  const contents = files.map(readOne);
  return {
    ephemerides: contents.flatMap(({ ephemerides }) => ephemerides),
    ionosphere: contents.flatMap(({ ionosphere }) => ionosphere),
    records: contents.reduce((sum, { records }) => sum + records, 0),
  };
}

function readOne(lines: string[]): RinexContent {
  const header = readHeader(lines);
  const content: RinexContent = { ephemerides: [], ionosphere: [], records: 0 };
  const leapSeconds = headerLeapSeconds(header);
  let wanted = 0;
  const addRecord = (letter: string | undefined, record: string[], indent = 4): void => {
    content.records++;
    const gnssId = SYSTEM_LETTERS[letter ?? ""];
    if (gnssId === undefined) return;
    wanted++;
    const set =
      gnssId === GNSS_ID.GLONASS
        ? readGlonassRecord(record, indent, leapSeconds)
        : readEphemerisRecord(gnssId, record, indent);
    if (set) content.ephemerides.push(set);
  };

  for (const record of splitRecords(lines.slice(header.lines.length), header.version)) {
    if (header.version < 3) {
      const { letter = header.letter, lines: aligned, indent } = version2Record(record);
      addRecord(letter, aligned, indent);
      continue;
    }
    if (header.version < 4) {
      addRecord(record[0][0], record);
      continue;
    }
    const [kind, satellite = "", message = "", region] = record[0].slice(1).trim().split(/\s+/, 4);
    const gnssId = SYSTEM_LETTERS[satellite[0]];
    if (kind === "EPH")
      addRecord(VERSION_4_MESSAGES.has(message) ? satellite[0] : undefined, record.slice(1));
    if (kind === "ION" && message === "LNAV" && gnssId !== undefined && region !== "JAPN") {
      content.ionosphere.push(readIonosphereRecord(gnssId, record.slice(1)));
    }
  }
  if (wanted > 0 && content.ephemerides.length === 0) {
    throw badRinex(
      "No record of the RINEX file can be read: it is cut short, or its columns have moved. Use the file as it was published.",
    );
  }
  content.ephemerides = withoutNeedlessFnav(content.ephemerides);
  content.ionosphere.push(...headerIonosphere(header, content.ephemerides));
  return content;
}

/**
 * RINEX 2 was made for GPS, whose records start with a number. For other systems, some writers put a letter
 * before it. That moves the first line by one column, and the other lines may or may not follow.
 */
function version2Record(record: string[]): { letter?: string; lines: string[]; indent: number } {
  const [first, ...rest] = record;
  if (!/^[A-Z]/.test(first)) return { lines: record, indent: 3 };
  const isNarrow = rest.some((line) => /^ {3}\S/.test(line)) || rest.at(0)?.trimEnd().length === 79;
  return {
    letter: first[0],
    lines: isNarrow ? [first, ...rest.map((line) => ` ${line}`)] : record,
    indent: 4,
  };
}

function readHeader(lines: string[]): Header {
  const first = lines.at(0) ?? "";
  if (!first.includes(FIRST_LABEL)) {
    throw badRinex(
      `This is no RINEX navigation file: it starts with ${quote(first.slice(0, 80).trim())}. Give a file whose first line ends in "${FIRST_LABEL}".`,
    );
  }
  const version = parseNumber(first.slice(0, 9));
  if (!(version >= 2 && version < 5)) {
    throw badRinex(
      `RINEX version ${quote(first.slice(0, 9).trim())} is not supported. Use version 2, 3 or 4.`,
    );
  }
  const letter = VERSION_2_TYPES[first[20]];
  if (!letter && !first.startsWith(FIRST_LABEL, LABEL_COLUMN))
    throw badRinex("The columns of the RINEX file have moved. Use the file as it was published.");
  if (!letter) {
    throw badRinex(
      `This RINEX file holds ${quote(first.slice(20, 40).trim())}, not navigation data. Use the file whose name ends in N.rnx, .nav or n.`,
    );
  }
  const end = lines.findIndex((line) => line.includes("END OF HEADER"));
  if (end < 0)
    throw badRinex('The RINEX file has no "END OF HEADER" line, so it is incomplete. Fetch it again.');
  // Version 2.12 has the type N for every system, and names the system in a column of its own.
  const system =
    letter === "G" && /[A-Z]/.test(first[40]) && /^.[: ]/.test(first.slice(40)) ? first[40] : "M";
  return { version, letter: system === "M" ? letter : system, lines: lines.slice(0, end + 1) };
}

/** Goes by how a line starts, not by counting lines, so a damaged record does not take the next with it. */
function* splitRecords(lines: string[], version: number): Generator<string[]> {
  const start = version >= 4 ? /^>/ : /^ ?\S/;
  let record: string[] | undefined;
  for (const line of lines) {
    if (start.test(line)) {
      if (record) yield record;
      record = [];
    }
    record?.push(line);
  }
  if (record) yield record;
}

/** F/NAV only fills the hours for which a satellite has no I/NAV. */
function withoutNeedlessFnav(sets: Broadcast[]): Broadcast[] {
  const slot = (svId: number, time: number): string => `${svId} ${Math.floor(time / HOUR)}`;
  const inav = sets.filter(({ gnssId, fnav }) => gnssId === GNSS_ID.Galileo && !fnav);
  const covered = new Set(inav.flatMap(({ svId, toe }) => [slot(svId, toe), slot(svId, toe + HOUR)]));
  return sets.filter(({ fnav, svId, toe }) => !fnav || !covered.has(slot(svId, toe)));
}

function headerLeapSeconds({ lines }: Header): number {
  const line = lines.find((text) => text.startsWith("LEAP SECONDS", LABEL_COLUMN)) ?? "";
  return Number(/^ *(\d+) /.exec(line)?.[1] ?? 0);
}

/** A header has no time of its own, so its models get that of the middle record. */
function headerIonosphere({ lines }: Header, sets: Broadcast[]): IonosphereBroadcast[] {
  if (sets.length === 0) return [];
  const sentAt = lowerMedian(sets.map(({ toe }) => toe));
  const read = (label: string, prefix: string, start: number): number[] => {
    const line = lines.find((text) => text.startsWith(prefix) && text.startsWith(label, LABEL_COLUMN)) ?? "";
    return [0, 12, 24, 36].map((offset) => parseNumber(line.slice(start + offset, start + offset + 12)));
  };
  const corrections = (name: string): number[] => read("IONOSPHERIC CORR", name, 5);
  return [
    { gnssId: GNSS_ID.GPS, sentAt, alpha: read("ION ALPHA", "", 2), beta: read("ION BETA", "", 2) },
    { gnssId: GNSS_ID.GPS, sentAt, alpha: corrections("GPSA"), beta: corrections("GPSB") },
    { gnssId: GNSS_ID.QZSS, sentAt, alpha: corrections("QZSA"), beta: corrections("QZSB") },
  ];
}
