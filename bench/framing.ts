import { Framer } from "../src/protocol/framing/framer";
import { capture, compare, race } from "./measure";

function frameAll(data: Buffer): void {
  const framer = new Framer();
  for (let from = 0; from < data.length; from += 4096) framer.push(data.subarray(from, from + 4096));
}

/** The worst inputs for a framer are runs of believable false headers. */
export function run(): void {
  const real = capture("measx/city-walk.ubx");
  for (const [name, header] of Object.entries({ UBX: "b56201010020", "RTCM 3": "d303ff" })) {
    const [small, large] = [1e5, 1e6].map((size) => Buffer.alloc(size, header, "hex"));
    const times = race(
      { real: () => frameAll(real), small: () => frameAll(small), large: () => frameAll(large) },
      5,
    );
    compare(`false ${name} headers`, "MB/s", 1 / times.large, [
      "a real recording",
      real.length / 1e6 / times.real,
    ]);
    console.log(`    ten times the input takes ${(times.large / times.small).toFixed(1)} times as long`);
  }
}
