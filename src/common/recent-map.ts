/** A map of bounded size that forgets the entry used longest ago. */
export class RecentMap<K, V> {
  private readonly entries = new Map<K, V>();
  private newest?: K;

  constructor(
    private readonly limit: number,
    private readonly onEvict?: (value: V, key: K) => void,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  get(key: K): V | undefined {
    return this.entries.get(key);
  }

  /** The entry for `key`, made if there is none. */
  use(key: K, create: () => V): V {
    const existing = this.entries.get(key);
    if (existing !== undefined && key === this.newest) return existing;
    const value = existing ?? create();
    this.entries.delete(key);
    this.entries.set(key, value);
    this.newest = key;
    if (this.entries.size > this.limit) {
      const [[oldestKey, oldest]] = this.entries;
      this.entries.delete(oldestKey);
      this.onEvict?.(oldest, oldestKey);
    }
    return value;
  }

  delete(key: K): void {
    this.entries.delete(key);
  }

  values(): V[] {
    return [...this.entries.values()];
  }
}
