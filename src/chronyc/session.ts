import { randomInt } from "node:crypto";
import { GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import { readAnswer } from "./answer";
import type { Link, Route } from "./route";
import type { Query } from "./queries";
import { encodeRequest, parseReply, type Reply } from "./wire";

/** Makes one request and gives its answer. */
export type Ask = <T>(query: Query<T>, data?: Buffer) => Promise<T>;

/** Each attempt's share of the timeout. */
const PATIENCE = [1 / 7, 2 / 7, 4 / 7];

export function closedError(): GnssError {
  return new GnssError("CLOSED", "The node was stopped before chronyd had answered. Send the request again.");
}

/** Requests made one after another over a link of their own, so that a restart of chronyd leaves nothing stale. */
export class Session {
  private readonly news = new Listeners<[]>();
  private link?: Link;
  private awaited?: { command: number; sequence: number; reply?: Reply };
  private failure?: GnssError;

  constructor(
    private readonly route: Route,
    private readonly timeoutMs: number,
    private readonly signal: AbortSignal,
  ) {}

  readonly ask: Ask = async (query, data = Buffer.alloc(0)) => {
    if (this.signal.aborted) throw closedError();
    this.link ??= await this.route.open({
      received: (packet) => this.receive(packet),
      failed: (error) => {
        this.failure = error;
        this.news.emit();
      },
    });
    // The attempts share a sequence number, so a slow answer to the first one still counts.
    const awaited: Session["awaited"] = { command: query.code, sequence: randomInt(2 ** 32) };
    this.awaited = awaited;
    for (const [attempt, share] of PATIENCE.entries()) {
      if (this.signal.aborted) break;
      this.link.send(encodeRequest(query, data, awaited.sequence, attempt));
      await this.news.until(
        () => Boolean(awaited.reply ?? this.failure),
        share * this.timeoutMs,
        this.signal,
      );
      if (awaited.reply) return readAnswer(query, awaited.reply);
      if (this.failure) throw this.failure;
    }
    if (this.signal.aborted) throw closedError();
    const { name, whenSilent } = this.route;
    throw new GnssError(
      "TIMEOUT",
      `No answer from chronyd at ${name} in ${this.timeoutMs / 1000} s. ${whenSilent}`,
    );
  };

  close(): void {
    this.link?.close();
  }

  private receive(packet: Buffer): void {
    const { awaited } = this;
    const reply = parseReply(packet);
    if (!reply || reply.sequence !== awaited?.sequence || reply.command !== awaited.command) return;
    awaited.reply ??= reply;
    this.news.emit();
  }
}
