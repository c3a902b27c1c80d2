import { findKey } from "../../protocol/ubx/keys/keys";
import {
  ALL_KEYS,
  groupOf,
  keyName,
  KEYS_PER_MESSAGE,
  readKeys,
  transact,
  valsetFrames,
  type KeyPair,
  type Layer,
} from "../key-store";
import type { Target } from "../target";
import { notHeld, StoredConfiguration, storedOf } from "./layers";
import { cutsLink, followBaudKey, isPortKey, ownBaudKey } from "./own-port";
import { CUTS_LINK, NO_SUCH_KEY, refused, type Verdict } from "./restore-report";

/** An F9P and an M10 share such ids, with values that differ as their hardware does. */
const OTHER_CHIP: Verdict = {
  result: "skipped",
  reason: "it is undocumented, and the file is from another chip",
};

/** Why a key must be left as it is, if there is a reason. `present` is its value in RAM. */
export function objectionTo(target: Target, [id, value]: KeyPair, present: Buffer): Verdict | undefined {
  if (cutsLink(target, [id, value], present)) return CUTS_LINK;
  const locks = keyName(id) === "CFG-SEC-CFG_LOCK" && value[0] !== 0;
  return locks ? { result: "skipped", reason: "it would lock the configuration" } : undefined;
}

/** Writes as many of the keys as the receiver takes. Resolves with the others. */
export async function writeWhatFits(target: Target, pairs: KeyPair[], layers: Layer[]): Promise<KeyPair[]> {
  const write = (some: KeyPair[]) => transact(target, valsetFrames(some, layers), layers);
  if (await write(pairs)) return [];
  // Keys of a group may be valid only together, as the signals are, so groups are tried before single keys.
  const left: KeyPair[] = [];
  for (const group of new Set(pairs.map(([id]) => groupOf(id)))) {
    const members = pairs.filter(([id]) => groupOf(id) === group);
    if (await write(members)) continue;
    for (const pair of members) if (members.length === 1 || !(await write([pair]))) left.push(pair);
  }
  return left;
}

/** Writes the keys that differ, and reads them back. A key without a verdict was already as wanted. */
export async function restoreKeys(
  target: Target,
  wanted: Map<number, Buffer>,
  layers: Layer[],
  isFromOtherChip = false,
): Promise<Map<number, Verdict>> {
  const verdicts = new Map<number, Verdict>();
  // Listing all of RAM takes seconds on a slow link, but is quicker than finding many unknown keys by halving.
  const asked = wanted.size > KEYS_PER_MESSAGE ? [ALL_KEYS] : [...wanted.keys()];
  const ram = (await readKeys(target, asked)).values;
  const stored = storedOf(layers).length > 0 ? await StoredConfiguration.read(target) : undefined;
  const pending = new Map<number, Buffer>();
  for (const [id, value] of wanted) {
    const present = ram.get(id);
    const holds = (layer: Layer) =>
      layer === "ram" ? present?.equals(value) : stored?.gives(layer, id, value);
    if (present && layers.every(holds)) continue;
    const objection = present ? objectionTo(target, [id, value], present) : NO_SUCH_KEY;
    if (objection) verdicts.set(id, objection);
    else if (isFromOtherChip && !findKey(id)) verdicts.set(id, OTHER_CHIP);
    else pending.set(id, value);
  }

  const giveUp = (id: number, reason: string): void => {
    verdicts.set(id, refused(reason));
    pending.delete(id);
  };
  const write = async (pairs: KeyPair[], to: Layer[]): Promise<void> => {
    for (const [id] of await writeWhatFits(target, pairs, to))
      giveUp(id, `the receiver does not take the value in ${to.join(" and ")}`);
  };
  const baud = [...pending].find(
    ([id, value]) => layers.includes("ram") && id === ownBaudKey(target) && !ram.get(id)?.equals(value),
  );
  const moveBaud = async (pair: KeyPair): Promise<void> => {
    const reason = await followBaudKey(target, pair);
    if (reason) giveUp(pair[0], reason);
    else if (stored) await write([pair], storedOf(layers));
  };
  const others = [...pending].filter(([id]) => id !== baud?.[0]);
  // The file's messages may be more than the old rate can carry, and would then crowd out the ACKs.
  const isFaster = baud && baud[1].readUInt32LE() > (target.receiver.baud ?? Infinity);
  if (baud && isFaster) await moveBaud(baud);
  await write(
    others.filter(([id]) => !isPortKey(id)),
    layers,
  );
  await write(
    others.filter(([id]) => isPortKey(id)),
    layers,
  );
  if (baud && !isFaster) await moveBaud(baud);

  for (const [id, layer] of await notHeld(target, pending, layers))
    giveUp(id, `acknowledged, but ${layer} does not hold the value`);
  for (const id of pending.keys()) verdicts.set(id, { result: "restored" });
  return verdicts;
}
