// Finds a page of logged tracks among the hundreds of thousands that a fleet may have.
import { basename } from "node:path";
import { GnssError, quote } from "../common/errors";
import { numberWithin } from "../common/values";
import { forEachInSlices } from "../track/batching";
import { idOf, runningLoggers, type ListedFile, type RegisteredLogger } from "../track/registry";
import { unpackTrip } from "../track/stored-trip";
import type { LoggedTrack, TrackList } from "./history-protocol";

const PAGE_LENGTH = 100;
/** Every time zone's days begin at a quarter of an hour. */
const QUARTER_HOUR_MS = 900_000;
const DEFAULT_FILE_NAME = /^(.+)_(\d{4}-\d\d-\d\d)_\d{6}/;

interface Found {
  file: ListedFile;
  device: string;
  logger: RegisteredLogger;
}

const startOf = ({ start }: ListedFile): number | undefined => numberWithin(start, -8e15, 8e15);

/** Release 0.1.0 noted neither a file's device nor its start, but the default file name has both. */
function deviceOf({ device, path }: ListedFile): string {
  return typeof device === "string"
    ? device
    : (DEFAULT_FILE_NAME.exec(basename(path))?.[1] ?? basename(path));
}

export function describeTrack(file: ListedFile): LoggedTrack {
  const { path, size: bytes, trip } = file;
  const distance = unpackTrip(trip)?.distance;
  return {
    id: idOf(path),
    file: basename(path),
    device: deviceOf(file),
    start: startOf(file),
    bytes,
    distance,
  };
}

function dayReader(timeZone: string): (file: ListedFile) => string {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", {
      timeZone,
      year: "numeric",
      month: "2-digit",
      day: "2-digit",
    });
  } catch {
    throw new GnssError(
      "BAD_REQUEST",
      `The time zone ${quote(timeZone)} is not known. Give one such as Europe/Paris.`,
    );
  }
  const days = new Map<number, string>();
  return (file) => {
    const start = startOf(file);
    const named = start === undefined ? DEFAULT_FILE_NAME.exec(basename(file.path))?.[2] : undefined;
    if (named) return named;
    const quarter = Math.floor((start ?? file.modified) / QUARTER_HOUR_MS);
    const day =
      days.get(quarter) ?? format.format(quarter * QUARTER_HOUR_MS).replace(/(..)\/(..)\/(.*)/, "$3-$1-$2");
    days.set(quarter, day);
    return day;
  };
}

async function findByDay(zone: string, search: string): Promise<[string, Found[]][]> {
  const dayOf = dayReader(zone);
  const days = new Map<string, Found[]>();
  for (const logger of runningLoggers()) {
    await forEachInSlices(logger.files(), (file) => {
      const device = deviceOf(file);
      if (file.size === 0 || !device.toLowerCase().includes(search)) return;
      const day = dayOf(file);
      if (!days.has(day)) days.set(day, []);
      days.get(day)?.push({ file, device, logger });
    });
  }
  return [...days].sort(([a], [b]) => (a < b ? 1 : -1));
}

/** Only the days on the page are sorted, and only its files are looked for on the disk. */
export async function listPage(query: URLSearchParams): Promise<TrackList> {
  const days = await findByDay(query.get("zone") || "UTC", (query.get("search") ?? "").trim().toLowerCase());
  const from = Math.floor(numberWithin(Number(query.get("from")), 0, Infinity) ?? 0);
  const { compare } = new Intl.Collator("en", { numeric: true });
  const time = ({ file }: Found): number => startOf(file) ?? file.modified;
  const tracks: TrackList["tracks"] = [];
  let passed = 0;
  for (const [day, found] of days) {
    if (day !== (query.get("day") || day)) continue;
    const [first, end] = [Math.max(0, from - passed), Math.min(found.length, from + PAGE_LENGTH - passed)];
    passed += found.length;
    if (first >= end) continue;
    found.sort((a, b) => compare(a.device, b.device) || time(b) - time(a));
    for (const { file, logger } of found.slice(first, end))
      if (await logger.has(file)) tracks.push({ ...describeTrack(file), day });
  }
  return {
    days: days.map(([day, { length }]) => ({ day, count: length })),
    tracks,
    next: from + PAGE_LENGTH < passed ? from + PAGE_LENGTH : undefined,
  };
}
