import { plural } from "../../common/values";
import { findKey } from "../../protocol/ubx/keys/keys";
import { keyName } from "../key-store";
import { listOf } from "./request";

const MOST_NAMES = 4;
const MOST_IDS = 2;

export function groupName(name: string): string {
  return name.split("-", 2).join("-");
}

/** Keys for an error message: a few by name, and many by group and count. */
export function describeKeys(keys: Iterable<number>): string {
  const ids = [...new Set(keys)];
  const names = ids.flatMap((id) => findKey(id)?.name ?? []);
  const unnamed = ids.length - names.length;
  if (ids.length <= MOST_NAMES && unnamed <= MOST_IDS) return ids.map(keyName).join(", ");
  const parts = names.length === 0 ? [] : [names.length <= MOST_NAMES ? names.join(", ") : byGroup(names)];
  if (unnamed > 0) parts.push(`${plural(unnamed, "key")} without a public name`);
  return parts.join(" and ");
}

function byGroup(names: string[]): string {
  const counts = new Map<string, number>();
  for (const group of names.map(groupName)) counts.set(group, (counts.get(group) ?? 0) + 1);
  const largestFirst = [...counts].sort((a, b) => b[1] - a[1]).map(([group]) => group);
  return `${names.length} keys (in ${listOf(largestFirst, MOST_NAMES)})`;
}
