import { readFileSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { gunzipSync, gzip } from "node:zlib";
import { writeDurably } from "../../common/durable-file";
import { codeOf, messageOf } from "../../common/errors";
import { setAside } from "../../common/set-aside";
import { Alarm } from "../../common/timing";
import { isList, isRecord, known, numberWithin, oneOf } from "../../common/values";
import { shortText } from "../payload-readers";
import type { Fleet } from "./fleet";
import type { Device } from "./protocol";

const FORMAT = "gnss-dashboard-fleet";
const VERSION = 1;
const FIRST_SAVE_MS = 30_000;
/** Rare, to spare SD cards. */
const SAVE_EVERY_MS = 600_000;
const LARGEST_BYTES = 20_000_000;
const LATEST_TIME = 8e15;

function readDevice(given: unknown): Device {
  const fields = isRecord(given) ? given : {};
  const [name, seen] = [shortText(fields.name), numberWithin(fields.seen, 0, LATEST_TIME)];
  if (!name || seen === undefined) throw new Error("a device lacks its name or its time");
  const [lat, lon] = [numberWithin(fields.lat, -90, 90), numberWithin(fields.lon, -180, 180)];
  return known({
    name,
    seen,
    ...(lat !== undefined && lon !== undefined && { lat, lon }),
    accuracy: numberWithin(fields.accuracy, 0, 1e8),
    time: numberWithin(fields.time, -LATEST_TIME, LATEST_TIME),
    unchecked: oneOf(fields.unchecked, [true]),
    refusals: numberWithin(fields.refusals, 0, Number.MAX_SAFE_INTEGER),
    refusal: shortText(fields.refusal),
    playback: oneOf(fields.playback, ["simulated", "replayed"]),
  });
}

function readDevices(path: string): Device[] {
  const text = gunzipSync(readFileSync(path), { maxOutputLength: LARGEST_BYTES }).toString();
  const saved: unknown = JSON.parse(text);
  if (!isRecord(saved) || saved.format !== FORMAT) throw new Error("it is another kind of file");
  if (saved.version !== VERSION) throw new Error("a newer release wrote it");
  if (!isList(saved.devices)) throw new Error("it has no list of devices");
  return saved.devices.map(readDevice);
}

/** Keeps a fleet's last positions in one file. */
export class SavedFleet {
  private readonly alarm = new Alarm(() => void this.save());
  private saving = Promise.resolve();
  private delay = FIRST_SAVE_MS;
  private hasChanged = false;
  private isUnreadable = false;
  private isClosed = false;

  /** It reads the file at once, so that the first message is already compared with the saved position. */
  constructor(
    private readonly fleet: Fleet,
    private readonly path: string,
    private readonly warn: (text: string) => void,
  ) {
    try {
      for (const device of readDevices(path)) fleet.restore(device);
    } catch (error) {
      this.isUnreadable = codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR";
      if (this.isUnreadable)
        warn(
          `The last positions in ${path} cannot be read: ${messageOf(error)}. ` +
            "The fleet starts empty, and the file will be kept under another name.",
        );
    }
    fleet.changed.add(() => this.plan());
  }

  close(): Promise<void> {
    this.isClosed = true;
    this.alarm.clear();
    return this.save();
  }

  private plan(): void {
    this.hasChanged = true;
    if (!this.alarm.isSet && !this.isClosed) this.alarm.set(this.delay);
  }

  private save(): Promise<void> {
    this.delay = SAVE_EVERY_MS;
    return (this.saving = this.saving.then(() => this.write()));
  }

  private async write(): Promise<void> {
    if (!this.hasChanged) return;
    this.hasChanged = false;
    try {
      const text = JSON.stringify({ format: FORMAT, version: VERSION, devices: this.fleet.devices });
      await mkdir(dirname(this.path), { recursive: true });
      if (this.isUnreadable)
        await setAside(this.path).catch((error: unknown) => {
          if (codeOf(error) !== "ENOENT") throw error;
        });
      this.isUnreadable = false;
      await writeDurably(this.path, await promisify(gzip)(text));
    } catch (error) {
      this.plan();
      this.warn(`The last positions could not be saved: ${messageOf(error)}. A restart will lose them.`);
    }
  }
}
