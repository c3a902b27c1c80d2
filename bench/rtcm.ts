import { spawnSync } from "node:child_process";
import { Decoder } from "../src";
import { splitFrames } from "../src/protocol/framing/framer";
import { capture, compare, program, race } from "./measure";

/** As a file source reads. */
const CHUNK_BYTES = 16_384;
const SIZE = 2e6;

function decodeBeside(work: string, name: string, pattern: RegExp): void {
  const gpsdecode = program("gpsdecode");
  const frames = splitFrames(capture(name)).filter((frame) => pattern.test(frame.name));
  const once = Buffer.concat(frames.map(({ raw }) => raw));
  const data = Buffer.concat(Array<Buffer>(Math.ceil(SIZE / once.length)).fill(once));
  const decodeThere = (input: Buffer): unknown =>
    spawnSync(gpsdecode, { input, stdio: ["pipe", "ignore", "ignore"] });
  // Results are stored, so that the compiler cannot leave out the work.
  const kept: unknown[] = [];
  const times = race({
    ours() {
      const decoder = new Decoder();
      for (let from = 0; from < data.length; from += CHUNK_BYTES)
        for (const { fields } of decoder.push(data.subarray(from, from + CHUNK_BYTES))) kept[0] = fields;
    },
    peer: () => decodeThere(data),
    startUp: () => decodeThere(Buffer.alloc(0)),
  });
  const rate = (seconds: number): number => data.length / 1e6 / seconds;
  compare(
    `${work}, to objects`,
    "MB/s",
    rate(times.ours),
    ["gpsdecode", rate(times.peer - times.startUp)],
    2,
  );
}

export function run(): void {
  decodeBeside("a caster's stream", "rtcm/caster-plain.bin", /^RTCM3-/);
  decodeBeside("an F9P base's stream", "rtcm/f9p-base.log", /^RTCM3-/);
  decodeBeside("ephemerides", "rtcm/caster-plain.bin", /^RTCM3-10(19|20|42|46)$/);
}
