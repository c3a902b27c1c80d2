import { ask } from "../../shared/editor/ask";
import { asText } from "../../shared/editor/saved";
import { isPlaceholder, members } from "../../shared/editor/validators";

export interface Key {
  name: string;
  id: number;
  type: string;
  unit?: string;
  scale?: number;
  constants?: Record<string, number>;
}

let table: Key[] | undefined;

export async function loadKeys(): Promise<Key[]> {
  return (table ??= await ask<Key[]>("config-keys"));
}

const isId = (text: string): boolean => /^(0x[0-9a-f]+|\d+)$/i.test(text);
const spelling = (text: string): string => text.trim().toUpperCase().replaceAll("_", "-");
const idOf = ({ id }: Key): string => `0x${id.toString(16).padStart(8, "0")}`;

export function findKey(reference: string): Key | undefined {
  return table?.find(({ name, id }) => spelling(name) === spelling(reference) || id === Number(reference));
}

/** The keys that have every typed word in their name, id or constants; matches by name come first. */
export function searchKeys(typed: string): Key[] {
  const words = spelling(typed).split(/\s+/);
  const has = (text: string): boolean => words.every((word) => spelling(text).includes(word));
  return (table ?? [])
    .filter((key) => has([key.name, idOf(key), ...Object.keys(key.constants ?? {})].join(" ")))
    .sort((a, b) => Number(has(b.name)) - Number(has(a.name)));
}

export function describeType(key: Key): string {
  const { type, unit, scale } = key;
  const step = scale === undefined ? unit : `steps of ${scale} ${unit ?? ""}`.trim();
  return [idOf(key), type, step].filter(Boolean).join(" · ");
}

export function describeConstants({ constants = {} }: Key): string {
  return Object.entries(constants)
    .map(([name, value]) => `${name} = ${value}`)
    .join(", ");
}

function expectedValue({ type, constants = {} }: Key, text: string): string | undefined {
  if (type === "L") return /^(true|false|0|1)$/i.test(text) ? undefined : "true or false";
  if (Object.keys(constants).some((name) => spelling(name) === spelling(text))) return undefined;
  if (type.startsWith("R")) return Number.isFinite(Number(text)) ? undefined : "a number";
  const count = 2n ** (8n * BigInt(type[1]));
  const min = type.startsWith("I") ? -count / 2n : 0n;
  const fits = /^(0x[0-9a-f]+|-?\d+)$/i.test(text) && BigInt(text) >= min && BigInt(text) < min + count;
  return fits ? undefined : `a whole number from ${min} to ${min + count - 1n}`;
}

/** Until the table has been loaded only a missing value is noticed; the node checks the rest when it starts. */
export function keyProblem(reference: string, value: unknown): string | undefined {
  const text = asText(value).trim();
  const key = findKey(reference);
  if (table && !key && !isId(reference)) return `${reference}: not in the list of keys`;
  if (text === "") return `${reference}: needs a value`;
  const expected = key && !isPlaceholder(text) && !Array.isArray(value) && expectedValue(key, text);
  return expected ? `${reference}: expected ${expected}` : undefined;
}

export const keys = members((saved) =>
  Object.entries(saved)
    .map(([reference, given]) => keyProblem(reference, given))
    .find(Boolean),
);

/** A key of newer firmware can be set by its id, whose top digit gives the size of the value. */
export function isUnlistedId(typed: string): boolean {
  return /^0x[1-5][0-9a-f]{7}$/i.test(typed) && !findKey(typed);
}
