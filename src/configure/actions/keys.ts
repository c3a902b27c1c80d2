import { GnssError } from "../../common/errors";
import { decodeKeyEntry, type KeyValue } from "../../protocol/ubx/keys/key-values";
import { baudObstacle } from "../baud-change";
import {
  keyName,
  readKeys,
  transact,
  valdelFrames,
  valsetFrames,
  writeKeys,
  type KeyPair,
  type Layer,
} from "../key-store";
import type { Target } from "../target";
import { noReply } from "../command-outcome";
import { readKeyIds, readKeyValues } from "./key-names";
import { describeKeys } from "./key-summary";
import {
  notHeld,
  READABLE_LAYERS,
  STORED_LAYERS,
  storedOf,
  WRITABLE_LAYERS,
  type StoredLayer,
} from "./layers";
import { cutsLink, followBaudKey, needKeys, ownBaudKey } from "./own-port";
import { dryRunOf, PartlyDone, readLayers, readOneLayer, type Action, type DryRun } from "./request";

/** By key name. A key that our table does not know stands under its id, with its bytes. */
export type KeyValues = Record<string, KeyValue | number[] | undefined>;

function valuesOf(pairs: Iterable<KeyPair>): KeyValues {
  const entries = [...pairs].map(([id, bytes]) => decodeKeyEntry(id, bytes));
  return Object.fromEntries(entries.map(({ id, value, bytes }) => [keyName(id), value ?? bytes]));
}

/** Where the message only sums the keys up, the result lists them all. */
function failure(code: string, ids: Iterable<number>, message: string): GnssError {
  const keys = [...ids].map(keyName);
  if (keys.every((name) => message.includes(name))) return new GnssError(code, message);
  return new PartlyDone(code, message, { keys });
}

function noSuchKeys({ identity }: Target, ids: number[]): string {
  return `${identity.model} with firmware ${identity.firmware} does not have ${describeKeys(ids)}`;
}

export const get: Action<KeyValues> = (request) => {
  const ids = readKeyIds(request);
  const layer = readOneLayer(request.layers, READABLE_LAYERS);
  return async (target) => {
    needKeys(target, "get");
    const { values, missing } = await readKeys(target, ids, layer);
    if (missing.length === 0 || layer === "bbr" || layer === "flash") return valuesOf(values);
    throw failure("REFUSED", missing, `${noSuchKeys(target, missing)}. Leave that out.`);
  };
};

async function writeAll(target: Target, pairs: KeyPair[], layers: Layer[], outcome: string): Promise<void> {
  const refusals = await writeKeys(target, pairs, layers);
  if (refusals.length === 0) return;
  const ids = refusals.map(({ id }) => id);
  const problem = {
    unknown: `${noSuchKeys(target, ids)}. Leave that out`,
    value: `The receiver refused the value of ${ids.length > 1 ? "at least one of " : ""}${describeKeys(ids)}. Check the range, and the keys that depend on it`,
    layer: `The receiver cannot store ${describeKeys(ids)} in ${storedOf(layers).join(" and ")}. Choose a layer that it has`,
  }[refusals[0].reason];
  throw failure("REFUSED", ids, `${problem}; ${outcome}.`);
}

/** The rate is stored only once it has been seen to work, so that a power cycle undoes a bad one. */
async function setOwnBaud(target: Target, pair: KeyPair, layers: Layer[]): Promise<void> {
  const reason = await followBaudKey(target, pair);
  if (reason)
    throw new GnssError(
      "REFUSED",
      `${keyName(pair[0])} was not changed: ${reason}. Any other keys were set.`,
    );
  if (layers.length > 1) await writeAll(target, [pair], storedOf(layers), "the rate is set in RAM only");
}

/** For a change after which no verdict can reach us. */
async function sendBlind({ receiver }: Target, frames: Buffer[]): Promise<void> {
  for (const frame of frames) {
    const { result } = await receiver.commands.send({ frame, expect: "ack" });
    if (result === "refused")
      throw new GnssError(
        "REFUSED",
        "The receiver refused the keys. Check their values; nothing was changed.",
      );
    if (result === "link-down" && frame !== frames.at(-1)) throw noReply(result, "the change of keys");
  }
}

export interface SetResult {
  layers: Layer[];
  /** Absent when the link was cut, so that nothing could be read back. */
  values?: KeyValues;
}

export const set: Action<SetResult | DryRun> = (request) => {
  const wanted = readKeyValues(request);
  const layers = readLayers(request.layers, WRITABLE_LAYERS, ["ram"]);
  return async (target) => {
    needKeys(target, "set");
    const isLive = layers.includes("ram");
    const baud = isLive ? [...wanted].find(([id]) => id === ownBaudKey(target)) : undefined;
    const others = [...wanted].filter(([id]) => id !== baud?.[0]);
    if (request.dryRun) {
      const baudFrames = baud
        ? [...valsetFrames([baud]), ...(layers.length > 1 ? valsetFrames([baud], storedOf(layers)) : [])]
        : [];
      return dryRunOf([...valsetFrames(others, layers), ...baudFrames]);
    }

    const delicate = [...wanted].filter(
      (pair) => cutsLink(target, pair) || (pair[0] === baud?.[0] && baudObstacle(target)),
    );
    const present = (
      await readKeys(
        target,
        delicate.map(([id]) => id),
      )
    ).values;
    const cutting = delicate.filter(([id, value]) => present.get(id)?.equals(value) === false);
    if (cutting.length > 0 && !request.force) {
      throw new GnssError(
        "WOULD_CUT_LINK",
        `With that value of ${describeKeys(cutting.map(([id]) => id))} the receiver could not be reached on this link; nothing was changed. Use another port, or set msg.force.`,
      );
    }
    if (cutting.length > 0 && isLive) {
      await sendBlind(target, valsetFrames(wanted, layers));
      return { layers };
    }

    const follows = baud && !baudObstacle(target);
    await writeAll(target, follows ? others : [...wanted], layers, "nothing was changed");
    if (follows) await setOwnBaud(target, baud, layers);
    const faults = await notHeld(target, wanted, layers);
    if (faults.size === 0) return { layers, values: valuesOf(wanted) };
    const where = [...new Set(faults.values())].join(" and ");
    throw failure(
      "NOT_VERIFIED",
      faults.keys(),
      `The receiver acknowledged ${describeKeys(faults.keys())}, but ${where} does not hold what was written. Check that it has that layer and takes that value.`,
    );
  };
};

export interface DeleteResult {
  layers: StoredLayer[];
  deleted: Partial<Record<StoredLayer, string[]>>;
}

export const deleteKeys: Action<DeleteResult | DryRun> = (request) => {
  const ids = readKeyIds(request);
  const layers = readLayers(request.layers, STORED_LAYERS, [...STORED_LAYERS]);
  return async (target) => {
    needKeys(target, "delete");
    if (request.dryRun) return dryRunOf(valdelFrames(ids, layers));
    const storedIn = async (layer: StoredLayer) => [...(await readKeys(target, ids, layer)).values.keys()];
    const deleted: DeleteResult["deleted"] = {};
    for (const layer of layers) deleted[layer] = (await storedIn(layer)).map(keyName);
    const holding = layers.filter((layer) => deleted[layer]?.length);
    if (holding.length > 0 && !(await transact(target, valdelFrames(ids, holding), holding))) {
      const { missing } = await readKeys(target, ids);
      const problem =
        missing.length > 0
          ? `${noSuchKeys(target, missing)}. Leave that out`
          : `The receiver refused to delete ${describeKeys(ids)}. Check that its configuration is not locked`;
      throw failure("REFUSED", missing.length > 0 ? missing : ids, `${problem}; nothing was deleted.`);
    }
    for (const layer of holding) {
      const left = await storedIn(layer);
      if (left.length > 0)
        throw failure(
          "NOT_VERIFIED",
          left,
          `The receiver acknowledged, but ${layer} still holds ${describeKeys(left)}. Delete that again.`,
        );
    }
    return { layers, deleted };
  };
};
