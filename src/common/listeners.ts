import { setMaxListeners } from "node:events";

/** Callbacks for one kind of event. Adding one returns the function that removes it. */
export class Listeners<Args extends unknown[]> {
  private readonly callbacks = new Set<(...args: Args) => void>();

  get size(): number {
    return this.callbacks.size;
  }

  add(callback: (...args: Args) => void): () => void {
    this.callbacks.add(callback);
    return () => void this.callbacks.delete(callback);
  }

  emit(...args: Args): void {
    for (const callback of this.callbacks) callback(...args);
  }

  /** Resolves true once `condition` holds, checked now and at each event; false at the deadline or on abort. */
  until(condition: () => boolean, ms: number, signal?: AbortSignal): Promise<boolean> {
    if (signal?.aborted) return Promise.resolve(false);
    if (condition()) return Promise.resolve(true);
    return new Promise((resolve) => {
      const finish = (result: boolean): void => {
        clearTimeout(timer);
        remove();
        signal?.removeEventListener("abort", giveUp);
        resolve(result);
      };
      const giveUp = (): void => finish(false);
      const timer = setTimeout(giveUp, Math.max(0, ms));
      const remove = this.add(() => condition() && finish(true));
      // Many waits may share one signal, which Node.js would report as a leak.
      if (signal) setMaxListeners(0, signal);
      signal?.addEventListener("abort", giveUp);
    });
  }
}
