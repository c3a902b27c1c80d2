import { groupOf, keyName, transact, valsetFrames, type KeyPair, type Layer } from "../key-store";
import type { Target } from "../target";
import { notHeld, readLayer, StoredConfiguration, storedOf } from "./layers";
import { cutsLink, followBaudKey, isPortKey, ownBaudKey } from "./own-port";

export interface Verdict {
  result: "restored" | "unchanged" | "refused" | "skipped";
  reason?: string;
}

export const CUTS_LINK: Verdict = {
  result: "skipped",
  reason: "it would cut the link that the restore runs over",
};

export function refused(reason: string): Verdict {
  return { result: "refused", reason };
}

/** Writes as many of the keys as the receiver takes. Resolves with the others. */
async function writeWhatFits(target: Target, pairs: KeyPair[], layers: Layer[]): Promise<KeyPair[]> {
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
): Promise<Map<number, Verdict>> {
  const verdicts = new Map<number, Verdict>();
  const ram = await readLayer(target, "ram");
  const stored = storedOf(layers).length > 0 ? await StoredConfiguration.read(target) : undefined;
  const pending = new Map<number, Buffer>();
  for (const [id, value] of wanted) {
    const present = ram.get(id);
    const holds = (layer: Layer) =>
      layer === "ram" ? present?.equals(value) : stored?.gives(layer, id, value);
    if (!present) verdicts.set(id, refused("the receiver has no such key"));
    else if (layers.every(holds)) continue;
    else if (cutsLink(target, [id, value], present)) verdicts.set(id, CUTS_LINK);
    else if (keyName(id) === "CFG-SEC-CFG_LOCK" && value[0] !== 0)
      verdicts.set(id, { result: "skipped", reason: "it would lock the configuration" });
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
