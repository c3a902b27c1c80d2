// Readers for payloads that a flow may have built or changed. What does not fit is absent.
import { isList, isRecord } from "../common/values";

const LONGEST_TEXT = 400;

/** Also refuses sizes that would overflow the sums and scales of a panel. */
export function finite(value: unknown): number | undefined {
  return typeof value === "number" && Math.abs(value) < 1e15 ? value : undefined;
}

export function shortText(value: unknown, limit = LONGEST_TEXT): string | undefined {
  // A cut through a surrogate pair would leave text that no URL can carry.
  return typeof value === "string" ? Buffer.from(value.slice(0, limit)).toString() : undefined;
}

export function records(value: unknown, limit: number): Record<string, unknown>[] {
  return isList(value) ? value.slice(0, limit).filter(isRecord) : [];
}

export function numbers<K extends string>(
  source: Record<string, unknown>,
  names: readonly K[],
): Partial<Record<K, number>> {
  const found: Partial<Record<K, number>> = {};
  for (const name of names) {
    const value = finite(source[name]);
    if (value !== undefined) found[name] = value;
  }
  return found;
}
