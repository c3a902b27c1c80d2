import { GnssError } from "../../common/errors";
import type { Frame } from "../../protocol/frame";
import { encodeUbx } from "../../protocol/ubx/encode";
import { VERSION_POLL } from "../../receiver/commands";
import { batches, KEYS_PER_MESSAGE, LAYER_NUMBERS, type ReadableLayer } from "../key-store";
import type { Target } from "../target";
import { ubxFrameOf } from "./command-text";
import { READABLE_LAYERS, readLayer } from "./layers";
import { readAllSettings } from "./legacy-settings";
import { needKeys } from "./own-port";
import { ask } from "./poll";
import { readOneLayer, type Action } from "./request";
import { writeUcenterFile } from "./ucenter-file";

async function readPages(target: Target, layer: ReadableLayer): Promise<Frame[]> {
  const entries = [...(await readLayer(target, layer))].map(([id, bytes]) => ({ id, bytes }));
  return batches(entries).map((cfgData, page) => {
    const fields = { version: 1, layer: LAYER_NUMBERS[layer], position: page * KEYS_PER_MESSAGE, cfgData };
    return ubxFrameOf(encodeUbx("CFG-VALGET", fields));
  });
}

export const backup: Action<string> = (request) => {
  const layer = readOneLayer(request.layers, READABLE_LAYERS);
  return async (target) => {
    if (layer !== "ram") needKeys(target, `a backup of the ${layer} layer`);
    const version = await ask(target, ubxFrameOf(VERSION_POLL));
    const hasKeys = target.identity.configuration === "keys";
    const settings = hasKeys ? await readPages(target, layer) : await readAllSettings(target);
    if (version && settings.length > 0) return writeUcenterFile([version, ...settings]);
    throw new GnssError(
      "REFUSED",
      `The receiver lists no settings in ${layer}. Back up a layer that holds some.`,
    );
  };
};
