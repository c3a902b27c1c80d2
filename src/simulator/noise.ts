/** A number from -1 to 1 that looks random but depends only on the given whole numbers. */
export function scatter(...keys: number[]): number {
  let hash = 0x2545f491;
  for (const key of keys) {
    hash = Math.imul(hash ^ key, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b);
    hash ^= hash >>> 13;
  }
  return hash / 2 ** 31;
}
