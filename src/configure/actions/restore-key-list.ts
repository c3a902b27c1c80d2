import { baudObstacle } from "../baud-change";
import {
  keyName,
  readKeys,
  transact,
  valdelFrames,
  valsetFrames,
  type KeyPair,
  type Layer,
} from "../key-store";
import type { Target } from "../target";
import type { KeyChange } from "./key-list-file";
import { notHeld, STORED_LAYERS, storedOf, WRITABLE_LAYERS, type StoredLayer } from "./layers";
import { needKeys, ownBaudKey } from "./own-port";
import { dryRunOf, readLayers, type ActionRequest, type DryRun } from "./request";
import { objectionTo, restoreKeys, writeWhatFits } from "./restore-keys";
import {
  CUTS_LINK,
  NO_SUCH_KEY,
  refused,
  reportOf,
  worstOf,
  type LineReport,
  type RestoreResult,
  type Verdict,
} from "./restore-report";

type Values = Map<number, Buffer>;
type Verdicts = Map<number, Verdict>;
/** A line of the file, with the layers that it is carried out in. */
type Step = KeyChange & { layers: Layer[] };

const NOT_STORED: Verdict = { result: "skipped", reason: "keys can be deleted only from bbr and flash" };
const NOT_ASKED: Verdict = { result: "skipped", reason: "msg.layers leaves its layer out" };
const OVERRIDDEN: Verdict = { result: "skipped", reason: "another line gives this key another value" };

/** `asked` replaces the layers of the lines that set, and limits those of the lines that delete. */
function layersOf({ layer, value }: KeyChange, asked: Layer[]): Layer[] {
  if (value) return asked.length > 0 ? asked : [layer ?? "ram"];
  const named = storedOf(layer ? [layer] : STORED_LAYERS);
  return named.filter((name) => asked.length === 0 || asked.includes(name));
}

/** The last line for a key counts, and a line that names this layer counts before one that does not. */
function valuesFor(steps: Step[], layer: Layer): Values {
  const here = steps.filter(({ layers }) => layers.includes(layer));
  const ordered = [
    ...here.filter((step) => step.layer !== layer),
    ...here.filter((step) => step.layer === layer),
  ];
  return new Map(ordered.flatMap(({ id, value }): KeyPair[] => (value ? [[id, value]] : [])));
}

function deletionsFor(steps: Step[], layer: Layer): number[] {
  return steps.filter(({ layers, value }) => !value && layers.includes(layer)).map(({ id }) => id);
}

/** Why the receiver must not start with this value, if there is a reason. */
function objectionToStoring(target: Target, pair: KeyPair, present: Buffer): Verdict | undefined {
  const losesBaud = pair[0] === ownBaudKey(target) && baudObstacle(target) && !present.equals(pair[1]);
  return losesBaud ? CUTS_LINK : objectionTo(target, pair, present);
}

async function deleteFrom(target: Target, layer: StoredLayer, ids: number[]): Promise<Verdicts> {
  const verdicts: Verdicts = new Map();
  const storedIds = async (some: number[]) => [...(await readKeys(target, some, layer)).values.keys()];
  const held = await storedIds(ids);
  const [ram, defaults] = [await readKeys(target, held), await readKeys(target, held, "default")];
  const pending = held.filter((id) => {
    const [fallback, present] = [defaults.values.get(id), ram.values.get(id)];
    const objection = fallback && present && objectionToStoring(target, [id, fallback], present);
    verdicts.set(id, objection ?? { result: "restored" });
    return !objection;
  });
  await transact(target, valdelFrames(pending, [layer]), [layer]);
  for (const id of await storedIds(pending))
    verdicts.set(id, refused(`the receiver does not delete it from ${layer}`));
  return verdicts;
}

/** Unlike a backup, a list asks for the key itself in the layer, even where the layers below give that value. */
async function storeIn(target: Target, layer: StoredLayer, wanted: Values): Promise<Verdicts> {
  const verdicts: Verdicts = new Map();
  const ram = await readKeys(target, [...wanted.keys()]);
  const stored = await readKeys(target, [...wanted.keys()], layer);
  const pending: Values = new Map();
  for (const [id, value] of wanted) {
    if (stored.values.get(id)?.equals(value)) continue;
    const present = ram.values.get(id);
    const objection = present ? objectionToStoring(target, [id, value], present) : NO_SUCH_KEY;
    verdicts.set(id, objection ?? { result: "restored" });
    if (!objection) pending.set(id, value);
  }
  await writeWhatFits(target, [...pending], [layer]);
  for (const [id] of await notHeld(target, pending, [layer]))
    verdicts.set(id, refused(`the receiver does not keep the value in ${layer}`));
  return verdicts;
}

/** RAM comes first: a receiver checks values only there, and what fails there must not be stored. */
async function carryOut(target: Target, steps: Step[]): Promise<(step: Step, layer: Layer) => Verdict> {
  const wanted = new Map(WRITABLE_LAYERS.map((layer) => [layer, valuesFor(steps, layer)]));
  const live = valuesFor(steps, "ram");
  const inRam = await restoreKeys(target, live, ["ram"]);
  const written = new Map<Layer, Verdicts>([["ram", inRam]]);
  const deleted = new Map<Layer, Verdicts>();
  for (const layer of STORED_LAYERS) {
    const values = valuesFor(steps, layer);
    const failed = [...inRam].filter(
      ([id, { reason }]) => reason && live.get(id)?.equals(values.get(id) ?? Buffer.of()),
    );
    // A key that is deleted and also set needs no deleting.
    const unwanted = deletionsFor(steps, layer).filter((id) => !values.has(id));
    deleted.set(layer, await deleteFrom(target, layer, unwanted));
    for (const [id] of failed) values.delete(id);
    written.set(layer, new Map([...failed, ...(await storeIn(target, layer, values))]));
  }
  return ({ id, value }, layer) => {
    if (value && !wanted.get(layer)?.get(id)?.equals(value)) return OVERRIDDEN;
    return (value ? written : deleted).get(layer)?.get(id) ?? { result: "unchanged" };
  };
}

function framesOf(steps: Step[]): Buffer[] {
  return [
    ...valsetFrames(valuesFor(steps, "ram")),
    ...STORED_LAYERS.flatMap((layer) => [
      ...valdelFrames(deletionsFor(steps, layer), [layer]),
      ...valsetFrames(valuesFor(steps, layer), [layer]),
    ]),
  ];
}

export function restoreKeyList(
  changes: KeyChange[],
  request: ActionRequest,
): (target: Target) => Promise<RestoreResult | DryRun> {
  const asked = readLayers(request.layers, WRITABLE_LAYERS, []);
  const steps = changes.map((change) => ({ ...change, layers: layersOf(change, asked) }));
  return async (target) => {
    needKeys(target, "this file");
    if (request.dryRun) return dryRunOf(framesOf(steps));
    const verdictIn = await carryOut(target, steps);
    const lines = steps.map((step): LineReport => {
      const { line, id, layer, layers } = step;
      const left = layer === "ram" ? NOT_STORED : NOT_ASKED;
      const verdict = layers.length > 0 ? worstOf(layers.map((name) => verdictIn(step, name))) : left;
      return { line, name: keyName(id), layers, ...verdict };
    });
    return reportOf(target, {
      layers: WRITABLE_LAYERS.filter((layer) => steps.some(({ layers }) => layers.includes(layer))),
      lines,
      keys: steps.map(({ id }, index) => [id, lines[index]]),
    });
  };
}
