/** Names that a logger of this process is about to create, by their spelling without case. */
const claims = new Map<string, { path: string; work: Promise<unknown> }>();

/** Runs `create`, unless somebody else is creating `path`. Then it gives false. */
export async function withClaim(path: string, create: () => Promise<boolean>): Promise<boolean> {
  const key = path.normalize().toLowerCase();
  for (let other = claims.get(key); other; other = claims.get(key)) {
    if (other.path === path) return false;
    // Only the disk knows whether Bike and bike are one file, and only once the first exists.
    await other.work;
  }
  const work = create().finally(() => claims.delete(key));
  claims.set(key, { path, work: work.catch(() => undefined) });
  return work;
}
