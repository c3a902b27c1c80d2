import { hostTime } from "../common/timing";
import type { StreamInfo } from "../protocol/stream-info";
import type { Card } from "./card";
import type { CardPath } from "./paths";

const CHUNK_BYTES = 2048;

export interface Chunk {
  topic: string;
  payload: Buffer;
  gnss: Omit<StreamInfo, "protocol">;
  progress: { bytes: number; total: number; percent: number };
  /** On the last chunk, if the download was whole. */
  complete?: true;
}

/** Sends a file as a recording. Its last chunk has `gnss.end`, even if the download breaks off. */
export async function download(
  card: Card,
  path: CardPath,
  { start, end }: { start: number; end: number },
  send: (chunk: Chunk) => void,
): Promise<number> {
  const total = end - start;
  let pending = Buffer.alloc(0);
  let bytes = 0;
  const take = (length: number): Chunk => {
    const payload = Buffer.from(pending.subarray(0, length));
    pending = pending.subarray(length);
    bytes += payload.length;
    const percent = total === 0 ? 100 : Math.floor((100 * bytes) / total);
    const gnss = { source: path.text, receivedAt: hostTime(), live: false };
    return { topic: path.text, payload, gnss, progress: { bytes, total, percent } };
  };
  const takeLast = (): Chunk => {
    const chunk = take(pending.length);
    return { ...chunk, gnss: { ...chunk.gnss, end: true } };
  };
  try {
    await card.read(path, start, end, (more) => {
      pending = Buffer.concat([pending, more]);
      while (pending.length > CHUNK_BYTES) send(take(CHUNK_BYTES));
    });
  } catch (error) {
    if (bytes > 0) send(takeLast());
    throw error;
  }
  send({ ...takeLast(), complete: true });
  return total;
}
