import { GnssError } from "../common/errors";
import type { Frame } from "../protocol/frame";
import { encodeUbx } from "../protocol/ubx/encode";
import { ubxPayload } from "../protocol/ubx/frame";
import { splitKeyValues } from "../protocol/ubx/keys/key-values";
import { findKey, formatKeyId } from "../protocol/ubx/keys/keys";
import { transitMs } from "../receiver/commands";
import type { Target } from "./target";
import { noReply, replyTo } from "./command-outcome";

export type Layer = "ram" | "bbr" | "flash";
export type ReadableLayer = Layer | "default";
export type KeyPair = readonly [id: number, value: Buffer];
type Link = Pick<Target, "receiver">;

export const LAYER_NUMBERS = { ram: 0, bbr: 1, flash: 2, default: 7 } as const;
export const KEYS_PER_MESSAGE = 64;
/** The wildcard for every key of every group. */
export const ALL_KEYS = 0x0fffffff;

const RETRIES = 2;
/** An empty layer refuses every request, so for more keys than this it is quicker to list the layer. */
const FEW_KEYS = 8;
/** Several times what any receiver holds, so that one which ignores `position` cannot keep us reading. */
const MAX_POSITION = 8192;
/** A write to flash may have to erase a sector first. */
export const FLASH_TIMEOUT_MS = 5000;
const TRANSACTION = { start: 1, continue: 2, commit: 3 };

export interface KeyReading {
  values: Map<number, Buffer>;
  /** Ids and wildcards without a value: unknown to the receiver or, in bbr and flash, not stored there. */
  missing: number[];
}

export interface KeyRefusal {
  id: number;
  /**
   * `unknown`: the receiver has no such key. `value`: it knows them all and does not say which value it
   * dislikes, so these are the keys that would have changed. `layer`: it cannot store in that layer.
   */
  reason: "unknown" | "value" | "layer";
}

export function keyName(id: number): string {
  return findKey(id)?.name ?? formatKeyId(id);
}

export function isWildcard(id: number): boolean {
  // u-center writes "every key" as 0x0fff0000.
  return (id & 0xffff) === 0xffff || groupOf(id) === 0xfff;
}

export function groupOf(id: number): number {
  return (id >>> 16) & 0xfff;
}

/** Whether `asked`, an id or a wildcard, stands for the key `id`. */
export function covers(asked: number, id: number): boolean {
  return isWildcard(asked) ? [0xfff, groupOf(id)].includes(groupOf(asked)) : asked === id;
}

export function batches<T>(items: readonly T[]): T[][] {
  return Array.from({ length: Math.ceil(items.length / KEYS_PER_MESSAGE) }, (_, index) =>
    items.slice(index * KEYS_PER_MESSAGE, (index + 1) * KEYS_PER_MESSAGE),
  );
}

/** Reads any number of ids and wildcards. Throws only if the receiver gives no verdict. */
export async function readKeys(
  target: Link,
  ids: readonly number[],
  layer: ReadableLayer = "ram",
): Promise<KeyReading> {
  const asked = [...new Set(ids)];
  if ((layer === "bbr" || layer === "flash") && asked.length > FEW_KEYS) {
    const stored = [...(await readKeys(target, [ALL_KEYS], layer)).values];
    return readingOf(asked, new Map(stored.filter(([id]) => asked.some((key) => covers(key, id)))));
  }
  const values = new Map<number, Buffer>();
  const readPages = async (wildcard: number): Promise<void> => {
    for (let position = 0; position < MAX_POSITION; position += KEYS_PER_MESSAGE) {
      const page = (await readPage(target, [wildcard], layer, position)) ?? [];
      for (const [id, value] of page) values.set(id, value);
      if (page.length < KEYS_PER_MESSAGE) return;
    }
    throw new GnssError("TOO_LARGE", `The receiver lists over ${MAX_POSITION} keys. Ask for single groups.`);
  };
  // One unknown key spoils a whole request and the NAK does not name it, so a refused request is halved.
  const readBatch = async (batch: number[]): Promise<void> => {
    const page = await readPage(target, batch, layer, 0);
    for (const [id, value] of page ?? []) values.set(id, value);
    if (page || batch.length === 1) return;
    await readBatch(batch.slice(0, batch.length >> 1));
    await readBatch(batch.slice(batch.length >> 1));
  };
  for (const wildcard of asked.filter(isWildcard)) await readPages(wildcard);
  for (const batch of batches(asked.filter((id) => !isWildcard(id) && !values.has(id))))
    await readBatch(batch);
  return readingOf(asked, values);
}

function readingOf(asked: number[], values: Map<number, Buffer>): KeyReading {
  const found = [...values.keys()];
  const isFound = (id: number) => (isWildcard(id) ? found.some((key) => covers(id, key)) : values.has(id));
  return { values, missing: asked.filter((id) => !isFound(id)) };
}

/** Undefined if the receiver refuses. */
async function readPage(
  { receiver }: Link,
  keys: number[],
  layerName: ReadableLayer,
  position: number,
): Promise<KeyPair[] | undefined> {
  const layer = LAYER_NUMBERS[layerName];
  const matches = ({ raw }: Frame): boolean =>
    raw.length >= 12 &&
    raw[6] === 1 &&
    raw[7] === layer &&
    raw.readUInt16LE(8) === position &&
    (raw.length < 16 || keys.some((key) => covers(key, raw.readUInt32LE(10))));
  const frame = encodeUbx("CFG-VALGET", { version: 0, layer, position, keys });
  const { answer } = await replyTo(
    receiver,
    {
      frame,
      expect: "answer",
      matches,
      retries: RETRIES,
    },
    "the reading of keys",
  );
  return answer && splitKeyValues(ubxPayload(answer.raw).subarray(4));
}

function framesOf(name: string, layers: readonly Layer[], parts: object[]): Buffer[] {
  const mask = Object.fromEntries(layers.map((layer) => [layer, true]));
  if (parts.length === 1) return [encodeUbx(name, { version: 0, layers: mask, ...parts[0] })];
  return parts.map((part, index) => {
    const step = index === 0 ? "start" : index < parts.length - 1 ? "continue" : "commit";
    return encodeUbx(name, { version: 1, layers: mask, transaction: { action: TRANSACTION[step] }, ...part });
  });
}

/** One CFG-VALSET, or past 64 keys the messages of a transaction. Of a repeated key the last value counts. */
export function valsetFrames(pairs: Iterable<KeyPair>, layers: readonly Layer[] = ["ram"]): Buffer[] {
  const entries = [...new Map(pairs)].map(([id, bytes]) => ({ id, bytes }));
  return framesOf(
    "CFG-VALSET",
    layers,
    batches(entries).map((cfgData) => ({ cfgData })),
  );
}

export function valdelFrames(ids: readonly number[], layers: readonly Exclude<Layer, "ram">[]): Buffer[] {
  return framesOf(
    "CFG-VALDEL",
    layers,
    batches([...new Set(ids)]).map((keys) => ({ keys })),
  );
}

/**
 * Resolves whether the receiver took the frames. A part of a transaction is never repeated alone, since a
 * second commit would be refused although the first took effect: the transaction starts again.
 */
export async function transact(
  { receiver }: Link,
  frames: Buffer[],
  layers: readonly Layer[],
): Promise<boolean> {
  const isSlow = layers.includes("flash");
  const sendAll = async () => {
    for (const frame of frames) {
      const timeoutMs = isSlow ? FLASH_TIMEOUT_MS + transitMs(frame.length, receiver.baud) : undefined;
      const { result } = await receiver.commands.send({ frame, expect: "ack", timeoutMs });
      if (result !== "acknowledged") return result;
    }
    return "acknowledged";
  };
  for (let attempt = 0; ; attempt++) {
    const result = await sendAll();
    if (result === "link-down" || (result === "timeout" && attempt === RETRIES))
      throw noReply(result, "the change of keys");
    if (result !== "timeout") return result === "acknowledged";
  }
}

/**
 * Writes all the keys or none. Resolves with the refused ones: an empty list means that all were written.
 * Throws only if the receiver gives no verdict. Not for the baud rate of our own port.
 */
export async function writeKeys(
  target: Link,
  pairs: Iterable<KeyPair>,
  layers: readonly Layer[] = ["ram"],
): Promise<KeyRefusal[]> {
  const wanted = new Map(pairs);
  if (await transact(target, valsetFrames(wanted, layers), layers)) return [];
  // Trying keys one by one would find the culprit, but would leave the others written.
  const ids = [...wanted.keys()];
  const { values, missing } = await readKeys(target, ids, "ram");
  if (missing.length > 0) return missing.map((id) => ({ id, reason: "unknown" }));
  const changing = [...wanted].filter(([id, value]) => !values.get(id)?.equals(value));
  if (changing.length > 0) return changing.map(([id]) => ({ id, reason: "value" }));
  const reason = layers.some((layer) => layer !== "ram") ? "layer" : "value";
  return ids.map((id) => ({ id, reason }));
}
