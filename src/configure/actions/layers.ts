import { ALL_KEYS, readKeys, type Layer, type ReadableLayer } from "../key-store";
import type { Target } from "../target";

type Values = Map<number, Buffer>;

export const STORED_LAYERS = ["bbr", "flash"] as const;
export type StoredLayer = (typeof STORED_LAYERS)[number];
export const WRITABLE_LAYERS = ["ram", ...STORED_LAYERS] as const;
export const READABLE_LAYERS = [...WRITABLE_LAYERS, "default"] as const;

export function storedOf(layers: readonly Layer[]): StoredLayer[] {
  return layers.filter((layer) => layer !== "ram");
}

export async function readLayer(target: Target, layer: ReadableLayer): Promise<Values> {
  return (await readKeys(target, [ALL_KEYS], layer)).values;
}

/** What a receiver starts with: a key in bbr hides the one in flash, which hides the default. */
export class StoredConfiguration {
  private constructor(
    readonly bbr: Values,
    readonly flash: Values,
    private readonly defaults: Values,
  ) {}

  static async read(target: Target): Promise<StoredConfiguration> {
    const read = (layer: ReadableLayer) => readLayer(target, layer);
    return new StoredConfiguration(await read("bbr"), await read("flash"), await read("default"));
  }

  /** Whether a start from that layer and those below it gives the key this value. */
  gives(layer: StoredLayer, id: number, value: Buffer): boolean {
    const found = this[layer].get(id) ?? this.flash.get(id) ?? this.defaults.get(id);
    return found?.equals(value) ?? false;
  }
}

/** Reads keys back. Resolves with those that a layer does not hold as they were written, and that layer. */
export async function notHeld(
  target: Target,
  written: Values,
  layers: readonly Layer[],
): Promise<Map<number, Layer>> {
  const faults = new Map<number, Layer>();
  for (const layer of layers) {
    const { values } = await readKeys(target, [...written.keys()], layer);
    for (const [id, value] of written)
      if (!faults.has(id) && !values.get(id)?.equals(value)) faults.set(id, layer);
  }
  return faults;
}
