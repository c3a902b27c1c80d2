import type { Writable } from "node:stream";
import { Alarm } from "../common/timing";

const MAX_BACKLOG_BYTES = 4 << 20;
const STALL_MS = 30_000;

/** What waits for one client. Nobody waits for the client: if it stalls or falls far behind, it is given up. */
export class Outbox {
  bytesSent = 0;

  private backlog: Buffer[] = [];
  private backlogBytes = 0;
  private readonly stall: Alarm;

  constructor(
    private readonly socket: Writable,
    private readonly giveUp: (why: string) => void,
    private readonly stallMs = STALL_MS,
  ) {
    this.stall = new Alarm(() => giveUp(`it read nothing for ${stallMs / 1000} s`));
    socket.on("drain", () => {
      this.stall.clear();
      this.flush();
    });
  }

  send(bytes: Buffer): void {
    if (!this.socket.writable) return;
    this.backlog.push(bytes);
    this.backlogBytes += bytes.length;
    if (this.backlogBytes > MAX_BACKLOG_BYTES) this.giveUp(`it fell ${MAX_BACKLOG_BYTES >> 20} MiB behind`);
    else if (!this.socket.writableNeedDrain) this.flush();
  }

  close(): void {
    this.stall.clear();
    this.backlog = [];
    this.backlogBytes = 0;
  }

  /** The socket gets a little at a time, so that each "drain" shows a slow client to be alive. */
  private flush(): void {
    let count = 0;
    while (count < this.backlog.length && !this.socket.writableNeedDrain) {
      const bytes = this.backlog[count++];
      this.backlogBytes -= bytes.length;
      this.bytesSent += bytes.length;
      this.socket.write(bytes);
    }
    this.backlog.splice(0, count);
    if (this.socket.writableNeedDrain) this.stall.set(this.stallMs);
  }
}
