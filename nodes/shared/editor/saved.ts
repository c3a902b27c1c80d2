import { isBlank } from "../../../src/common/settings";
import { isRecord } from "../../../src/common/values";

export type Members = Record<string, unknown>;

/** A copy of a saved object, which a flow may also hold as JSON text. Undefined if it is neither. */
export function savedObject(saved: unknown): Members | undefined {
  if (isBlank(saved)) return {};
  try {
    const copy: unknown = JSON.parse(typeof saved === "string" ? saved : JSON.stringify(saved));
    return isRecord(copy) ? copy : undefined;
  } catch {
    return undefined;
  }
}

/** What a form could not show, such as an environment variable, is kept until something is entered. */
export function objectToSave(entries: [string, unknown][], saved: unknown): unknown {
  return entries.length > 0 || savedObject(saved) ? Object.fromEntries(entries) : saved;
}

export function asText(value: unknown): string {
  if (value === undefined || value === null) return "";
  return typeof value === "string" ? value : JSON.stringify(value);
}

/** Typed text as it is saved: a decimal number, a truth value or a JSON list as such, and the rest as text. */
export function asValue(typed: string): unknown {
  const text = typed.trim();
  if (/^[-+]?(\d+\.?\d*|\.\d+)$/.test(text))
    return Math.abs(Number(text)) <= Number.MAX_SAFE_INTEGER ? Number(text) : text;
  try {
    return /^(true$|false$|[[{])/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}
