import { mkdir, readdir, readFile, rename, rm, unlink } from "node:fs/promises";
import { join } from "node:path";
import { PARTIAL_SUFFIX, writeDurably } from "../common/durable-file";
import { codeOf } from "../common/errors";
import { setAside } from "../common/set-aside";
import { isRecord } from "../common/values";
import type { ClockMark } from "./host-clock";
import { fromStoredJson, storable, toStoredJson } from "./stored-message";

const FORMAT = "gnss-cloudlocate-queue";
const VERSION = 1;
const ENTRY_NAME = /^(\d{12})(?:\.tried-(0|[1-9]\d{0,3})|(\.given-up))?\.json$/;

export interface QueuedMeasurement {
  /** The bytes for the service, before any JSON wrapping. */
  body: Buffer;
  /** When it was measured, in ms of UTC. */
  time?: number;
  /** Present if `time` came from the host's clock. */
  clock?: ClockMark;
  message: object;
}

/** What a file's name says. Renaming needs no free space, and the queue is counted without reading its files. */
export interface EntryName {
  number: number;
  /** The tries that have failed since the last Retry. Undefined if it has never failed. */
  tries?: number;
  isGivenUp?: boolean;
}

export function serialise({ body, time, clock, message }: QueuedMeasurement): string {
  return toStoredJson({ format: FORMAT, version: VERSION, time, clock, body, message: storable(message) });
}

function clockMarkOf(value: unknown): ClockMark | undefined {
  if (!isRecord(value) || typeof value.run !== "string" || typeof value.bootTime !== "number")
    return undefined;
  return { run: value.run, bootTime: value.bootTime };
}

/** A file for each waiting measurement, named by its place in the queue. */
export class DiskQueue {
  constructor(readonly directory: string) {}

  /** Removes what a crash left half written, and lists the entries. */
  async open(): Promise<EntryName[]> {
    await mkdir(this.directory, { recursive: true });
    for (const name of await readdir(this.directory)) {
      if (name.endsWith(PARTIAL_SUFFIX)) await rm(join(this.directory, name), { force: true });
    }
    return this.list();
  }

  /** The stored entries, in order. */
  async list(): Promise<EntryName[]> {
    return (await readdir(this.directory))
      .map((name) => ENTRY_NAME.exec(name))
      .filter((match) => match !== null)
      .map((match) => ({
        number: Number(match[1]),
        tries: match[2] ? Number(match[2]) : undefined,
        isGivenUp: !!match[3],
      }))
      .sort((a, b) => a.number - b.number);
  }

  async write(name: EntryName, content: string): Promise<void> {
    await mkdir(this.directory, { recursive: true });
    await writeDurably(this.pathOf(name), content);
  }

  async read(name: EntryName): Promise<QueuedMeasurement> {
    const entry = fromStoredJson(await readFile(this.pathOf(name), "utf8"));
    if (!isRecord(entry) || entry.format !== FORMAT) throw new Error("it is not a queue entry");
    if (entry.version !== VERSION) throw new Error("it was written by a newer release");
    const { body, time, clock, message } = entry;
    if (!Buffer.isBuffer(body) || !isRecord(message)) throw new Error("it is incomplete");
    return { body, time: typeof time === "number" ? time : undefined, clock: clockMarkOf(clock), message };
  }

  async rename(from: EntryName, to: EntryName, source: DiskQueue = this): Promise<void> {
    await rename(source.pathOf(from), this.pathOf(to));
  }

  async remove(name: EntryName): Promise<void> {
    await unlink(this.pathOf(name)).catch((error: unknown) => {
      if (codeOf(error) !== "ENOENT") throw error;
    });
  }

  /** Keeps a file that cannot be read, out of the queue's way. Gives the path that it has now. */
  setAside(name: EntryName): Promise<string> {
    const path = this.pathOf(name);
    return setAside(path).catch(() => path);
  }

  private pathOf({ number, tries, isGivenUp }: EntryName): string {
    const state = isGivenUp ? ".given-up" : tries === undefined ? "" : `.tried-${tries}`;
    return join(this.directory, `${String(number).padStart(12, "0")}${state}.json`);
  }
}
