import { GnssError } from "../../common/errors";
import { encodeUbx } from "../../protocol/ubx/encode";
import { FLASH_TIMEOUT_MS } from "../key-store";
import type { Target } from "../target";
import { replyTo } from "../command-outcome";
import { readLayer, STORED_LAYERS, StoredConfiguration, type StoredLayer } from "./layers";
import { describeKeys } from "./key-summary";
import { dryRunOf, readLayers, type Action, type DryRun } from "./request";

const ALL_SECTIONS = 0x1f1f;
/** "flash" is whatever keeps data without power: internal flash, an EEPROM or SPI flash. */
const DEVICES = { bbr: 0x01, flash: 0x16 };

const NOTES = {
  legacy:
    "The receiver acknowledged, but this generation cannot show what it has stored. Without flash or a backup battery it forgets at power-off: switch it off and on to find out.",
  bbr: "Only battery-backed RAM holds the configuration. It is lost at power-off unless the board has a backup battery.",
  defaults: "The configuration equals the receiver's defaults, so nothing needed storing.",
};

export interface SaveResult {
  verified: boolean;
  /** Those that were seen to hold the configuration. */
  layers?: StoredLayer[];
  /** How many keys were compared. */
  keys?: number;
  note?: string;
}

/** Never loads: after a save that failed, loading would throw away the settings in RAM. */
export function storageFrame(mask: "saveMask" | "clearMask", layers: readonly StoredLayer[]): Buffer {
  const deviceMask = layers.reduce((all, layer) => all | DEVICES[layer], 0);
  return encodeUbx("CFG-CFG", { [mask]: ALL_SECTIONS, deviceMask });
}

/** Resolves whether the receiver acknowledged. */
export async function store(
  { receiver }: Target,
  mask: "saveMask" | "clearMask",
  layers: readonly StoredLayer[],
): Promise<boolean> {
  const frame = storageFrame(mask, layers);
  const { result } = await replyTo(
    receiver,
    {
      frame,
      expect: "ack",
      retries: 1,
      timeoutMs: FLASH_TIMEOUT_MS,
    },
    "CFG-CFG",
  );
  return result === "acknowledged";
}

/** Saves RAM to the layers named or, if none is, to whichever the receiver has. */
export async function saveTo(target: Target, asked: StoredLayer[]): Promise<SaveResult> {
  const layers = asked.length > 0 ? asked : STORED_LAYERS;
  const isTaken =
    (await store(target, "saveMask", layers)) ||
    (asked.length === 0 && (await store(target, "saveMask", ["bbr"])));
  if (!isTaken)
    throw new GnssError(
      "REFUSED",
      `The receiver refused to save to ${layers.join(" and ")}. Choose a layer that it has, or let the flow apply the settings at each start.`,
    );
  return target.identity.configuration === "keys"
    ? verify(target, asked)
    : { verified: false, note: NOTES.legacy };
}

async function verify(target: Target, asked: StoredLayer[]): Promise<SaveResult> {
  const ram = await readLayer(target, "ram");
  if (ram.size === 0)
    return { verified: false, note: "The receiver acknowledged, but would not list its keys." };
  const stored = await StoredConfiguration.read(target);
  const lostFrom = (layer: StoredLayer): number[] =>
    [...ram].filter(([id, value]) => !stored.gives(layer, id, value)).map(([id]) => id);
  if (asked.includes("flash") && lostFrom("flash").length > 0)
    throw notSaved(
      `flash does not hold ${describeKeys(lostFrom("flash"))}. If it has no flash, save to bbr or let the flow apply the settings at each start`,
    );
  const lost = lostFrom("bbr");
  if (lost.length > 0) {
    const remedy =
      lostFrom("flash").length === 0
        ? "Older values in bbr hide those in flash: save to bbr too"
        : "Let the flow apply the settings at each start";
    throw notSaved(`it would start with other values of ${describeKeys(lost)}. ${remedy}`);
  }
  const layers = STORED_LAYERS.filter((layer) => stored[layer].size > 0 && lostFrom(layer).length === 0);
  const result = { verified: true, layers, keys: ram.size };
  return layers.includes("flash")
    ? result
    : { ...result, note: layers.length > 0 ? NOTES.bbr : NOTES.defaults };
}

function notSaved(problem: string): GnssError {
  return new GnssError("NOT_VERIFIED", `The receiver acknowledged the save, but ${problem}.`);
}

export const save: Action<SaveResult | DryRun> = (request) => {
  const asked = readLayers(request.layers, STORED_LAYERS, []);
  return async (target) =>
    request.dryRun
      ? dryRunOf([storageFrame("saveMask", asked.length > 0 ? asked : STORED_LAYERS)])
      : saveTo(target, asked);
};
