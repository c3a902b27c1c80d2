import { GnssError } from "../../common/errors";
import { badSetting, words } from "../../common/settings";
import { isRecord } from "../../common/values";
import type { ReadableLayer } from "../key-store";
import type { Target } from "../target";

/** The properties of the message that asks for an action. */
export interface ActionRequest {
  payload: unknown;
  topic?: unknown;
  layers?: unknown;
  dryRun?: boolean;
  force?: boolean;
}

/** The outer call checks the request and throws before anything is sent. The result is `msg.payload`. */
export type Action<Result = unknown, On = Target> = (
  request: ActionRequest,
) => (target: On) => Promise<Result>;

/** What a dry run would have sent, each frame in hex. */
export interface DryRun {
  dryRun: true;
  frames: string[];
}

export function dryRunOf(frames: Buffer[]): DryRun {
  return { dryRun: true, frames: frames.map((frame) => frame.toString("hex")) };
}

/** Reads `"ram, flash"`, `["ram", "flash"]` or `{ ram: true, flash: true }`. */
export function readLayers<L extends ReadableLayer>(
  given: unknown,
  allowed: readonly L[],
  fallback: L[],
): L[] {
  const listed = isRecord(given) ? Object.keys(given).filter((name) => given[name]) : given;
  const names = words()(listed, "layers").map((name) => name.toLowerCase());
  const unknownSetting = names.find((name) => !allowed.some((layer) => layer === name));
  if (unknownSetting !== undefined)
    throw badSetting("layers", unknownSetting, `any of ${allowed.join(", ")}`);
  return names.length > 0 ? allowed.filter((layer) => names.includes(layer)) : fallback;
}

/** An action that did part of its work: `result` says which part. */
export class PartlyDone extends GnssError {
  constructor(
    code: string,
    message: string,
    readonly result: unknown,
  ) {
    super(code, message);
  }
}

/** Names for an error message, cut short when they are many. */
export function listOf(names: readonly string[], most = 8): string {
  const shown = names.slice(0, most).join(", ");
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

export function readOneLayer(given: unknown, allowed: readonly ReadableLayer[]): ReadableLayer {
  const layers = readLayers(given, allowed, ["ram"]);
  if (layers.length > 1) throw badSetting("layers", layers.join(", "), "one layer to read");
  return layers[0];
}
