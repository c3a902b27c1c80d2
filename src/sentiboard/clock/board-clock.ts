import { modulo } from "../../common/values";
import { splitFrames } from "../../protocol/framing/framer";
import { Counter, TICKS_PER_SECOND, WRAP_TICKS } from "./counter";
import { UtcMapping, type UtcMoment } from "./utc-mapping";

export const TIME_BASES = ["auto", "tov", "toa", "tot"] as const;

export interface BoardClockOptions {
  /** The id of the port with the GNSS pulse and time messages; by default the first that has both. */
  timePort?: number;
  /** Which stamp `time` is of. `auto` is the edge if it is new since the port's last frame, else the first byte. */
  timeOf?: (typeof TIME_BASES)[number];
  /** For how many seconds after the last pulse `time` is still given. */
  holdover?: number;
}

/** As the board sends it, in ticks. */
export interface RawStamps {
  id: number;
  tov: number;
  toa: number;
  tot: number;
  data: Buffer;
}

/** In seconds on the board's clock, unwrapped. */
export interface Stamps {
  /** Absent on a port that has never seen an edge. */
  tov?: number;
  toa: number;
  tot: number;
  /** ISO 8601 UTC with nine decimals. On one port it never runs backwards: through a leap second it stands still. */
  time?: string;
  timeOf?: "tov" | "toa" | "tot";
  /** On the first frame after the counter began again. */
  restarted?: true;
}

export interface ClockState {
  restarts: number;
  /** Both are absent while the clock is not tied to UTC. */
  timePort?: number;
  driftPpm?: number;
}

interface PortMemory {
  rawEdge: number;
  edge?: number;
  tie?: UtcMapping;
  given?: { line?: object; time: string };
}

const DEFAULT_HOLDOVER_S = 60;

/** One board's time. Give it every frame of every port, in order. */
export class BoardClock {
  private readonly counter = new Counter();
  private readonly ports = new Map<number, PortMemory>();
  private source?: { id: number; tie: UtcMapping };
  private formatted = { second: NaN, text: "" };
  private restarts = 0;
  private now = 0;

  constructor(private readonly options: BoardClockOptions = {}) {}

  get state(): ClockState {
    const { source, restarts } = this;
    return source?.tie.at(this.now)
      ? { restarts, timePort: source.id, driftPpm: source.tie.driftPpm }
      : { restarts };
  }

  /** `hostMs`, the host's time of a live frame or a logged one, lets a silence longer than a wrap be bridged. */
  stamp({ id, tov, toa, tot, data }: RawStamps, hostMs?: number): Stamps {
    const { ticks: arrival, restarted } = this.counter.unwrap(toa, hostMs);
    if (restarted) this.forget();
    this.now = arrival;
    const before = (raw: number): number => arrival - modulo(toa - raw, WRAP_TICKS);
    let port = this.ports.get(id);
    if (!port) this.ports.set(id, (port = { rawEdge: 0 }));
    // An edge that repeats may be many wraps old, so it keeps the place that it first had.
    const isNewEdge = tov !== port.rawEdge;
    if (isNewEdge) [port.rawEdge, port.edge] = [tov, before(tov)];
    const ticks = { tov: port.edge, toa: arrival, tot: before(tot) };
    this.listen(id, port, data, ticks.tot);

    const stamps: Stamps = { toa: arrival / TICKS_PER_SECOND, tot: ticks.tot / TICKS_PER_SECOND };
    if (ticks.tov !== undefined) stamps.tov = ticks.tov / TICKS_PER_SECOND;
    if (restarted) stamps.restarted = true;
    const { timeOf: wanted = "auto" } = this.options;
    const timeOf = wanted === "auto" ? (isNewEdge ? "tov" : "tot") : wanted;
    const time = this.timeAt(port, ticks[timeOf]);
    if (time) [stamps.time, stamps.timeOf] = [time, timeOf];
    return stamps;
  }

  private forget(): void {
    this.restarts++;
    this.ports.clear();
    this.source = undefined;
  }

  private listen(id: number, port: PortMemory, data: Buffer, firstByte: number): void {
    const { timePort = id, holdover = DEFAULT_HOLDOVER_S } = this.options;
    const looksLikeGnss = (data[0] === 0xb5 && data[1] === 0x62) || data[0] === 0x24;
    if (id !== timePort || port.edge === undefined || !looksLikeGnss) return;
    const tie = (port.tie ??= new UtcMapping(holdover));
    for (const frame of splitFrames(data)) tie.hear(frame, port.edge, firstByte);
    if (!this.source?.tie.at(this.now) && tie.at(this.now)) this.source = { id, tie };
  }

  private timeAt(port: PortMemory, ticks: number | undefined): string | undefined {
    const tie = this.source?.tie;
    const moment = ticks === undefined ? undefined : tie?.at(ticks);
    if (!tie || !moment) return undefined;
    const time = this.format(moment);
    // Each pulse moves the line by some nanoseconds. A new line must be free to correct a wrong one.
    if (port.given?.line !== tie.line || time > (port.given?.time ?? ""))
      port.given = { line: tie.line, time };
    return port.given?.time;
  }

  private format({ second: origin, elapsed }: UtcMoment): string {
    const nanoseconds = Math.round(elapsed * 1e9);
    const second = origin + Math.floor(nanoseconds / 1e9);
    if (second !== this.formatted.second)
      this.formatted = { second, text: new Date(second * 1000).toISOString().slice(0, 20) };
    return `${this.formatted.text}${String(modulo(nanoseconds, 1e9)).padStart(9, "0")}Z`;
  }
}
