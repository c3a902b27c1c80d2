import { readdirSync } from "node:fs";
import { parseNmeaSentence } from "nmea-simple";
import { Decoder } from "../src";
import { splitFrames } from "../src/protocol/framing/framer";
import { capture, capturePath, compare, race } from "./measure";

const CHUNK_BYTES = 4096;

function peerReads(sentence: string): boolean {
  try {
    parseNmeaSentence(sentence);
    return true;
  } catch {
    return false;
  }
}

/** Every sentence of the receivers' logs that both decode, so that neither is timed throwing or passing on. */
function commonSentences(): string[] {
  return readdirSync(capturePath("receivers"))
    .flatMap((name) => splitFrames(capture(`receivers/${name}`)))
    .filter(
      ({ protocol, raw }) => protocol === "nmea" && new Decoder().push(raw).some(({ unknown }) => !unknown),
    )
    .map(({ raw }) => raw.toString("latin1").trimEnd())
    .filter(peerReads);
}

/** Reads every field, nested ones too, so that a lazy decoder would gain nothing. */
function countValues(value: object): number {
  let count = 0;
  if (Array.isArray(value)) {
    for (const entry of value as unknown[])
      count += typeof entry === "object" && entry ? countValues(entry) : 1;
    return count;
  }
  for (const key in value) {
    const field = (value as Record<string, unknown>)[key];
    count += typeof field === "object" && field ? countValues(field) : 1;
  }
  return count;
}

/** Both go from bytes, in the same chunks, to fields, and both check the checksum. */
export function run(): void {
  const data = Buffer.from(`${commonSentences().join("\r\n")}\r\n`.repeat(4), "latin1");
  const chunks = Array.from({ length: Math.ceil(data.length / CHUNK_BYTES) }, (_, index) =>
    data.subarray(index * CHUNK_BYTES, (index + 1) * CHUNK_BYTES),
  );
  const times = race(
    {
      ours() {
        const decoder = new Decoder();
        let count = 0;
        for (const chunk of chunks)
          for (const { fields } of decoder.push(chunk)) count += countValues(fields ?? {});
        return count;
      },
      peer() {
        let [count, rest] = [0, ""];
        for (const chunk of chunks) {
          const lines = (rest + chunk.toString("latin1")).split("\r\n");
          rest = lines.pop() ?? "";
          for (const line of lines) count += countValues(parseNmeaSentence(line));
        }
        return count;
      },
    },
    15,
  );
  const megabytes = data.length / 1e6;
  compare(
    "NMEA, every field read",
    "MB/s",
    megabytes / times.ours,
    ["nmea-simple", megabytes / times.peer],
    1.5,
  );
}
