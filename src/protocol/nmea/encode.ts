import { GnssError } from "../../common/errors";
import { isList, isRecord } from "../../common/values";
import { MAX_SENTENCE } from "../framing/scanner";
import { formatNumber, numberIn, safeText } from "./fields";
import { badValue, isAbsent, knownValues, writeLayout, type Layout } from "./schema";
import { buildSentence } from "./sentence";
import { isProprietary, PROPRIETARY_TALKER } from "./sentences";

const DEFAULT_TALKER = "GN";
/** Who asks, in a poll. */
const POLLING_TALKER = "EI";
/** Commands, which a receiver cannot be asked for. */
const INPUT_ONLY = new Set(["PUBX-40", "PUBX-41"]);

/** A declared sentence. Without fields it is the poll for that sentence. */
export function encodeSentence(name: string, layout: Layout, fields?: object): Buffer {
  const names = Object.keys(layout);
  const { talker, ...values } = knownValues(fields ?? {}, ["talker", ...names], name);
  const address = addressOf(name, talker);
  if (INPUT_ONLY.has(name)) {
    const missing = names.find((field) => isAbsent(values[field]));
    if (missing !== undefined)
      throw badValue(`${name}.${missing}`, undefined, "given, since this is a command");
  }
  if (Object.keys(values).length > 0 || (talker !== undefined && !isProprietary(name)))
    return finish(name, [address, ...writeLayout(layout, values, name)]);
  return buildSentence(isProprietary(name) ? address : `${POLLING_TALKER}${DEFAULT_TALKER}Q,${name}`);
}

function addressOf(name: string, talker: unknown): string {
  if (isProprietary(name)) {
    if (isAbsent(talker) || talker === PROPRIETARY_TALKER) return name.replace("-", ",");
    throw badValue(`${name}.talker`, talker, `"${PROPRIETARY_TALKER}" or left out`);
  }
  if (isAbsent(talker)) return DEFAULT_TALKER + name;
  if (typeof talker === "string" && /^[A-OQ-Z][A-Z0-9]$/.test(talker)) return talker + name;
  throw badValue(`${name}.talker`, talker, 'two capitals such as "GP", of which the first is not P');
}

export function isRawSentence(fields: unknown): boolean {
  return isRecord(fields) && typeof fields.address === "string";
}

/** Any sentence, from `{ address, values }` as the decoder gives them for one that is not declared. */
export function encodeRawSentence(name: string, fields: unknown): Buffer {
  const { address, values = [] } = knownValues(fields, ["address", "values"], name);
  if (typeof address !== "string" || !/^[A-Z][A-Z0-9]{2,19}$/.test(address))
    throw badValue(`${name}.address`, address, '3 to 20 capitals or digits, such as "PMTK220"');
  if (!isList(values)) throw badValue(`${name}.values`, values, "an array of texts or numbers");
  const parts = Array.from(values, (value, index) => {
    const path = `${name}.values[${index}]`;
    if (typeof value !== "number") return safeText(value ?? "", path);
    return formatNumber(numberIn(value, -1e15, 1e15, path), 1, 0);
  });
  return finish(name, [address, ...parts]);
}

function finish(name: string, parts: string[]): Buffer {
  const sentence = buildSentence(parts.join(","));
  if (sentence.length <= MAX_SENTENCE) return sentence;
  throw new GnssError(
    "BAD_FIELD",
    `${name} would have ${sentence.length} characters. Shorten it to ${MAX_SENTENCE}.`,
  );
}
