import { sampler, type Sample } from "../../metrics/text-format";
import type { IntakeState } from "./intake";

export interface ServerLoad {
  intake: IntakeState;
  /** Satellites with ephemerides. */
  usable: number;
  /** Requests that wait for ephemerides. */
  waiting: number;
}

/** A server's counts. No label names a device, so a large fleet has as few series as a small one. */
export class ServerMetrics {
  private positions = 0;
  /** By our own error codes, which are few. */
  private readonly refusals = new Map<string, number>();

  countPosition(): void {
    this.positions++;
  }

  countRefusal(code: string): void {
    this.refusals.set(code, (this.refusals.get(code) ?? 0) + 1);
  }

  samples(labels: Record<string, string>, { intake, usable, waiting }: ServerLoad): Sample[] {
    const sample = sampler("gnss_server", labels);
    const ready = intake.phase === "ready" ? intake : undefined;
    const refused = [...this.refusals.values()].reduce((sum, count) => sum + count, 0);
    return [
      sample("up", "1 while the server takes requests.", ready !== undefined),
      sample("requests_total", "Requests that were solved or refused.", this.positions + refused),
      sample("positions_total", "Requests that gave a position.", this.positions),
      ...[...this.refusals].map(([code, count]) =>
        sample("refusals_total", "Requests that were refused, by error code.", count, { code }),
      ),
      sample("waiting_requests", "Requests that wait for ephemerides.", waiting),
      sample("connected_devices", "Devices connected to the embedded broker.", ready?.devices),
      sample("usable_satellites", "Satellites that have ephemerides for the present time.", usable),
    ];
  }
}
