import { deepStrictEqual, strictEqual } from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { closeSync, openSync, writeSync } from "node:fs";
import { devNull } from "node:os";
import { Decoder, type Message } from "../src";
import { splitFrames } from "../src/protocol/framing/framer";
import { decodeByHand } from "./by-hand";
import { capture, compare, program, race } from "./measure";

/** As a file source reads. */
const CHUNK_BYTES = 16_384;
/** Room for the JSON of one chunk. */
const lines = Buffer.alloc(1 << 21);

/** The frames of a capture whose names match, repeated up to about `size` bytes. */
function select(name: string, pattern: RegExp, size: number): Buffer {
  const frames = splitFrames(capture(name)).filter((frame) => pattern.test(frame.name));
  const once = Buffer.concat(frames.map(({ raw }) => raw));
  return Buffer.concat(Array<Buffer>(Math.ceil(size / once.length)).fill(once));
}

function decodeAll(data: Buffer, take: (message: Message) => void): void {
  const decoder = new Decoder();
  for (let from = 0; from < data.length; from += CHUNK_BYTES) {
    for (const message of decoder.push(data.subarray(from, from + CHUNK_BYTES))) take(message);
  }
}

function measurements(): void {
  const data = select("measx/city-walk.ubx", /^RXM-(MEASX|RAWX)$/, 5e6);
  const [ours, theirs]: unknown[][] = [[], []];
  decodeAll(data.subarray(0, 1e5), ({ fields }) => ours.push(fields));
  decodeByHand(data.subarray(0, 1e5), (fields) => theirs.push(fields));
  deepStrictEqual(ours, theirs);
  // Results are stored, so that the compiler cannot leave out the work.
  const times = race(
    {
      ours: () => decodeAll(data, ({ fields }) => (ours[0] = fields)),
      peer: () => decodeByHand(data, (fields) => (theirs[0] = fields)),
    },
    40,
  );
  const megabytes = data.length / 1e6;
  compare(
    "MEASX and RAWX",
    "MB/s",
    megabytes / times.ours,
    ["a hand-written loop", megabytes / times.peer],
    0.5,
  );
}

/** The messages of the capture that gpsdecode 3.22 makes reports from; it only skips the others. */
const REPORTED = /^NAV-(PVT|POSECEF|VELECEF|SAT|DOP|TIMEGPS|EOE)$/;

/** Writes a line for each message to the null device, as gpsdecode does here. Returns the bytes written. */
function writeJsonLines(data: Buffer, decoder: Decoder, jsonOf: (message: Message) => string): number {
  const file = openSync(devNull, "w");
  let written = 0;
  for (let from = 0; from < data.length; from += CHUNK_BYTES) {
    let filled = 0;
    for (const message of decoder.push(data.subarray(from, from + CHUNK_BYTES)))
      filled += lines.write(`{"name":"${message.name}","fields":${jsonOf(message)}}\n`, filled);
    written += writeSync(file, lines, 0, filled);
  }
  closeSync(file);
  return written;
}

function navigation(work: string, names: RegExp): void {
  const gpsdecode = program("gpsdecode");
  const data = select("receivers/ublox-zed-f9r.log", names, 2e6);
  const decodeThere = (input: Buffer, output: "ignore" | "pipe" = "ignore"): Buffer =>
    spawnSync(gpsdecode, { input, stdio: ["pipe", output, "ignore"], maxBuffer: 1e9 }).stdout;
  const kept: unknown[] = [];
  const contenders = {
    json: () => writeJsonLines(data, new Decoder({ json: true }), ({ json }) => json ?? ""),
    stringify: () => writeJsonLines(data, new Decoder(), ({ fields }) => JSON.stringify(fields)),
    objects: () => decodeAll(data, ({ fields }) => (kept[0] = fields)),
    peer: () => decodeThere(data),
    startUp: () => decodeThere(Buffer.alloc(0)),
  };
  const written = contenders.json();
  strictEqual(written, contenders.stringify());
  const times = race(contenders, 15);
  const rate = (seconds: number): number => data.length / 1e6 / seconds;
  const peer: [string, number] = ["gpsdecode", rate(times.peer - times.startUp)];
  compare(`${work}, to JSON`, "MB/s", rate(times.json), peer, 2);
  compare("  by JSON.stringify instead", "MB/s", rate(times.stringify), peer);
  compare("  to objects only", "MB/s", rate(times.objects), peer);
  const [ours, theirs] = [written, decodeThere(data, "pipe").length].map((size) => size / data.length);
  console.log(`    bytes of JSON for each byte read: ${ours.toFixed(1)}; gpsdecode: ${theirs.toFixed(1)}`);
}

export function run(): void {
  measurements();
  navigation("navigation messages that gpsdecode reports", REPORTED);
  navigation("all navigation messages", /^NAV-/);
}
