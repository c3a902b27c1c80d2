// The zones of all running geofence nodes, for the dashboard.
import { randomUUID } from "node:crypto";
import type { Zone } from "./zone";

class ZoneRegistry {
  /** Changes whenever the zones do. Absent while no node runs. */
  revision?: string;
  private readonly sources = new Set<{ zones: Zone[] }>();

  get zones(): Zone[] {
    return [...this.sources].flatMap(({ zones }) => zones);
  }

  /** Returns the function that takes the source out again. */
  add(source: { zones: Zone[] }): () => void {
    this.sources.add(source);
    this.noteChange();
    return () => {
      this.sources.delete(source);
      this.noteChange();
    };
  }

  noteChange(): void {
    this.revision = this.sources.size > 0 ? randomUUID() : undefined;
  }
}

export const zoneRegistry = new ZoneRegistry();
