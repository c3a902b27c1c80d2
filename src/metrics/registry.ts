// Nodes whose figures no message carries offer them here, and every dashboard serves them.
import type { Sample } from "./text-format";

const collectors = new Set<() => Sample[]>();

/** Returns the function that undoes it. */
export function registerCollector(collect: () => Sample[]): () => void {
  collectors.add(collect);
  return () => void collectors.delete(collect);
}

export function collectRegistered(): Sample[] {
  return [...collectors].flatMap((collect) => collect());
}
