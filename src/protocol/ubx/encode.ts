import { GnssError, quote } from "../../common/errors";
import { didYouMean } from "../../common/spelling";
import { isRecord } from "../../common/values";
import { canonicalName, UBX_MESSAGES, ubxNumbers, type Entry } from "./catalogue";
import { compileEncoder, fieldNames, type Encoder } from "./compile-encoder";
import { buildUbx } from "./frame";
import { numberOf } from "./numbers";
import type { Layout } from "./schema";

const encoders = new WeakMap<Layout, Encoder>();

/** A whole frame. Without fields it is a poll, or a command that has none. */
export function encodeUbx(messageName: string, fields?: object): Buffer {
  const name = canonicalName(messageName);
  const numbers = ubxNumbers(name);
  const isEmpty = fields === undefined || (isRecord(fields) && Object.keys(fields).length === 0);
  if (numbers && isEmpty) return buildUbx(numbers.classId, numbers.id);
  const entry = UBX_MESSAGES.get(name);
  if (!entry) {
    const hint = didYouMean(name, UBX_MESSAGES.keys()) || " Use u-blox's name for it, such as CFG-RATE.";
    throw new GnssError("UNKNOWN_MESSAGE", `No message is called ${quote(messageName)}.${hint}`);
  }
  const layout = chooseLayout(entry, isRecord(fields) ? fields : {});
  const encoder = encoders.get(layout) ?? compileEncoder(layout.fields);
  encoders.set(layout, encoder);
  return buildUbx(entry.classId, entry.id, encoder(fields, name));
}

/** The layout that knows most of the given fields; among equals, the one that needs least filling in. */
function chooseLayout({ layouts }: Entry, values: Record<string, unknown>): Layout {
  if (layouts.length === 1) return layouts[0];
  const misfit = ({ fields }: Layout): number => {
    const names = fieldNames(fields);
    const unknownSettings = Object.keys(values).filter((key) => {
      const field = fields[key] as (typeof fields)[string] | undefined;
      const selects = field?.kind === "number" ? field.equals : undefined;
      return !names.includes(key) || (selects !== undefined && selects !== numberOf(values[key]));
    });
    return unknownSettings.length * 1000 + names.filter((name) => !(name in values)).length;
  };
  return layouts.reduce((best, layout) => (misfit(layout) < misfit(best) ? layout : best));
}
