import { canonicalName } from "./ubx/catalogue";

/** A test for frame names. A pattern may end in `*`; no patterns keep everything. */
export function nameFilter(patterns: string[]): (name: string) => boolean {
  if (patterns.length === 0) return () => true;
  const wanted = patterns.map((pattern) =>
    /^UBX-[0-9A-F-]*\*$/i.test(pattern) ? pattern.toUpperCase() : canonicalName(pattern),
  );
  const exact = new Set(wanted);
  const prefixes = wanted.filter((pattern) => pattern.endsWith("*")).map((pattern) => pattern.slice(0, -1));
  return (name) => exact.has(name) || prefixes.some((prefix) => name.startsWith(prefix));
}
