import { deepStrictEqual } from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { Decoder, type Message, type UbxFields } from "../src";
import { splitFrames } from "../src/protocol/framing/framer";
import { decodeByHand } from "./by-hand";
import { capture, compare, program, race } from "./measure";

/** As a file source reads. */
const CHUNK_BYTES = 16_384;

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
const NAVIGATION = /^NAV-(PVT|POSECEF|VELECEF|SAT|DOP|TIMEGPS|EOE)$/;

/** gpsdecode writes a selection of what it decodes. Of a satellite, it is these. */
function asGpsdecodeWrites({ name, fields }: Message): object | undefined {
  if (name !== "NAV-SAT") return fields;
  return (fields as UbxFields<"NAV-SAT">).svs.map(({ gnssId, svId, elev, azim, cno, flags }) => ({
    gnssId,
    svId,
    elev,
    azim,
    cno,
    used: flags.svUsed,
  }));
}

function navigation(): void {
  const gpsdecode = program("gpsdecode");
  const data = select("receivers/ublox-zed-f9r.log", NAVIGATION, 2e6);
  const decodeThere = (input: Buffer, output: "ignore" | "pipe" = "ignore"): Buffer =>
    spawnSync(gpsdecode, { input, stdio: ["pipe", output, "ignore"], maxBuffer: 1e9 }).stdout;
  function jsonBytes(view: (message: Message) => object | undefined): number {
    let written = 0;
    decodeAll(data, (message) => {
      written += Buffer.byteLength(JSON.stringify({ name: message.name, fields: view(message) })) + 1;
    });
    return written;
  }
  const kept: unknown[] = [];
  const contenders = {
    alike: () => jsonBytes(asGpsdecodeWrites),
    whole: () => jsonBytes(({ fields }) => fields),
    objects: () => decodeAll(data, ({ fields }) => (kept[0] = fields)),
    peer: () => decodeThere(data),
    startUp: () => decodeThere(Buffer.alloc(0)),
  };
  const times = race(contenders);
  const rate = (seconds: number): number => data.length / 1e6 / seconds;
  const peer: [string, number] = ["gpsdecode", rate(times.peer - times.startUp)];
  compare("navigation to JSON, satellites as gpsdecode writes them", "MB/s", rate(times.alike), peer, 2);
  compare("navigation to JSON, every field", "MB/s", rate(times.whole), peer, 2);
  compare("navigation to objects", "MB/s", rate(times.objects), peer);
  const sizes = [contenders.alike(), contenders.whole(), decodeThere(data, "pipe").length];
  const [alike, whole, theirs] = sizes.map((size) => (size / data.length).toFixed(1));
  console.log(`    bytes of JSON for each byte read: ${alike}; every field: ${whole}; gpsdecode: ${theirs}`);
}

export function run(): void {
  measurements();
  navigation();
}
