import { splitFrames } from "../src/protocol/framing/framer";
import { BoardClock } from "../src/sentiboard/clock/board-clock";
import { buildEnvelope, HEADER_BYTES, MAX_DATA_BYTES } from "../src/sentiboard/data/envelope";
import { EnvelopeParser, type ParsedEnvelope } from "../src/sentiboard/data/parser";
import { SimulatedBoard } from "../src/sentiboard/simulator/data-board";
import { capture, compare, race } from "./measure";

const TOP_RATE: [string, number] = ["the board's top rate", 7.6];

function parseAll(data: Buffer, use?: (frame: ParsedEnvelope) => unknown): void {
  const parser = new EnvelopeParser();
  for (let from = 0; from < data.length; from += 4096) {
    const frames = parser.push(data.subarray(from, from + 4096));
    if (use) frames.forEach(use);
  }
}

function report(work: string, data: Buffer, target?: number, parse: (data: Buffer) => void = parseAll): void {
  compare(work, "MB/s", data.length / 1e6 / race({ ours: () => parse(data) }, 15).ours, TOP_RATE, target);
}

const wrap = (data: Buffer): Buffer => buildEnvelope({ id: 4, tov: 1, toa: 3, tot: 2, data });

export function run(): void {
  const start = Date.UTC(2026, 0, 1);
  const simulated = new SimulatedBoard(start, { imuRate: 2000, driftPpm: 30 }).advance(start + 30_000);
  report("a 2 kHz IMU and a receiver", simulated, 10);
  report("the same with unwrapping and UTC", simulated, undefined, (data) => {
    const clock = new BoardClock();
    parseAll(data, (frame) => clock.stamp(frame));
  });
  report("frames without data", Buffer.alloc(2.4e6, wrap(Buffer.alloc(0))));

  const falseHeader = wrap(Buffer.alloc(MAX_DATA_BYTES)).subarray(0, HEADER_BYTES);
  const [small, large] = [4e5, 4e6].map((size) => Buffer.alloc(size, falseHeader));
  const times = race({ small: () => parseAll(small), large: () => parseAll(large) }, 5);
  compare("false headers", "MB/s", large.length / 1e6 / times.large, TOP_RATE);
  console.log(`    ten times the input takes ${(times.large / times.small).toFixed(1)} times as long`);

  const real = splitFrames(capture("measx/city-walk.ubx"));
  report("a real UBX recording in envelopes", Buffer.concat(real.map(({ raw }) => wrap(raw))), 10);
}
