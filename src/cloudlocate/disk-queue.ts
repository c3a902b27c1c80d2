import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { PARTIAL_SUFFIX, writeDurably } from "../common/durable-file";
import { setAside } from "../common/set-aside";
import { isRecord } from "../common/values";
import { fromStoredJson, storable, toStoredJson } from "./stored-message";

const FORMAT = "gnss-cloudlocate-queue";
const VERSION = 1;
const ENTRY_NAME = /^(\d{12})\.json$/;

export interface QueuedMeasurement {
  /** The bytes for the service, before any JSON wrapping. */
  body: Buffer;
  /** When it was measured, in ms of UTC. */
  time?: number;
  message: object;
}

export function serialise({ body, time, message }: QueuedMeasurement): string {
  return toStoredJson({ format: FORMAT, version: VERSION, time, body, message: storable(message) });
}

/** A file for each waiting measurement, named by its place in the queue. */
export class DiskQueue {
  constructor(readonly directory: string) {}

  /** The numbers of the stored entries, in order. */
  async open(): Promise<number[]> {
    await mkdir(this.directory, { recursive: true });
    const names = await readdir(this.directory);
    for (const name of names) {
      if (name.endsWith(PARTIAL_SUFFIX)) await rm(join(this.directory, name), { force: true });
    }
    return names
      .flatMap((name) => ENTRY_NAME.exec(name)?.[1] ?? [])
      .map(Number)
      .sort((a, b) => a - b);
  }

  async write(number: number, content: string): Promise<void> {
    await mkdir(this.directory, { recursive: true });
    await writeDurably(this.pathOf(number), content);
  }

  async read(number: number): Promise<QueuedMeasurement> {
    const entry = fromStoredJson(await readFile(this.pathOf(number), "utf8"));
    if (!isRecord(entry) || entry.format !== FORMAT) throw new Error("it is not a queue entry");
    if (entry.version !== VERSION) throw new Error("it was written by a newer release");
    const { body, time, message } = entry;
    if (!Buffer.isBuffer(body) || !isRecord(message)) throw new Error("it is incomplete");
    return { body, time: typeof time === "number" ? time : undefined, message };
  }

  async remove(number: number): Promise<void> {
    await rm(this.pathOf(number), { force: true });
  }

  /** Keeps a file that cannot be read, out of the queue's way. Gives the path that it has now. */
  setAside(number: number): Promise<string> {
    const path = this.pathOf(number);
    return setAside(path).catch(() => path);
  }

  private pathOf(number: number): string {
    return join(this.directory, `${String(number).padStart(12, "0")}.json`);
  }
}
