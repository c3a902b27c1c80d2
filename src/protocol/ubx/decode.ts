import { GnssError } from "../../common/errors";
import type { Frame } from "../frame";
import { UBX_MESSAGES, type Entry, type UbxFields, type UbxName } from "./catalogue";
import { compileDecoder, type LayoutDecoder, type Progress } from "./compile-decoder";
import { compileJsonWriter, type JsonWriter } from "./compile-json";
import type { Fields } from "./schema";
import { selectorsOf } from "./sizes";

type Decoded = Record<string, unknown> | string;

interface Form {
  fields: Fields;
  selectors: ReturnType<typeof selectorsOf>;
  isPoll: boolean;
  decode: LayoutDecoder;
  writeJson?: JsonWriter;
}

/** Filled when a message is first met, which keeps start-up cheap. */
const compiled = new Map<string, Form[]>();
const progress: Progress = { end: 0 };
/** The form of the fields that were decoded last. Returning it with them would cost an object a frame. */
let fitted: Form | undefined;

function compile(entry: Entry): Form[] {
  const forms = entry.layouts.map(({ fields, direction }) => ({
    fields,
    selectors: selectorsOf(fields),
    isPoll: direction === "poll",
    decode: compileDecoder(fields),
  }));
  compiled.set(entry.name, forms);
  return forms;
}

/** The fields of a frame; text that says why it cannot be decoded; or undefined if no table declares it. */
export function decodeUbx({ name, raw }: Frame): Decoded | undefined {
  fitted = undefined;
  let forms = compiled.get(name);
  if (!forms) {
    const entry = UBX_MESSAGES.get(name);
    if (!entry) return undefined;
    forms = compile(entry);
  }
  // An empty payload is a poll or a bare command.
  if (raw.length === 8) return {};
  try {
    return bestFit(forms, raw);
  } catch (error) {
    if (error instanceof GnssError) return error.message;
    throw error;
  }
}

/** What JSON.stringify gives for the fields that decodeUbx has just returned. */
export function jsonOfLastUbx(fields: Record<string, unknown>): string {
  if (!fitted) return JSON.stringify(fields);
  fitted.writeJson ??= compileJsonWriter(fitted.fields);
  return fitted.writeJson(fields);
}

/** The first layout that fits exactly; failing that the longest, since newer firmware appends fields. */
function bestFit(forms: Form[], raw: Buffer): Decoded {
  let best: Decoded | undefined;
  let bestEnd = 0;
  for (const form of forms) {
    if (!isSelected(form, raw)) continue;
    const result = form.decode(raw, progress);
    if (typeof result === "string") {
      best ??= result;
    } else if (progress.end === raw.length - 2) {
      fitted = form;
      return result;
    } else if (!form.isPoll && progress.end > bestEnd) {
      [best, bestEnd, fitted] = [result, progress.end, form];
    }
  }
  return best ?? `its version or type (payload starts ${raw.toString("hex", 6, 8)}) is not known`;
}

function isSelected({ selectors }: Form, raw: Buffer): boolean {
  for (const { offset, equals } of selectors) if (raw[6 + offset] !== equals) return false;
  return true;
}

/** The typed fields of `frame` if it is a sound message of that name from a receiver. */
export function readUbx<N extends UbxName>(frame: Frame, name: N): UbxFields<N> | undefined {
  const fields = frame.name === name && frame.raw.length > 8 ? decodeUbx(frame) : undefined;
  return typeof fields === "object" ? (fields as UbxFields<N>) : undefined;
}
