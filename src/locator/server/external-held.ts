import type { GnssError } from "../../common/errors";
import { Queue } from "../../common/queue";
import { answerRefused } from "./external-failure";
import type { ExternalLink } from "./external-link";

export interface HeldRequest {
  /** Absent if the broker expects no acknowledgement. */
  messageId?: number;
  /** Absent if it cannot be answered. */
  answerTopic?: string;
  correlationData?: Buffer;
  answer?: string;
}

type Link = Pick<ExternalLink, "isOnline" | "sendLimit" | "publish" | "acknowledge">;

/**
 * The requests whose answers the broker does not have yet. Each is acknowledged only after its answer
 * was, and in the order of arrival, as MQTT demands.
 */
export class HeldRequests {
  private readonly open = new Set<HeldRequest>();
  private readonly unacknowledged = new Queue<HeldRequest>();
  private readonly unsent = new Queue<HeldRequest>();
  /** Answers that were sent on this connection, and that the broker has not confirmed. */
  unconfirmed = 0;

  constructor(
    private readonly link: Link,
    private readonly answerSettled: (refusal?: GnssError) => void,
  ) {}

  get size(): number {
    return this.open.size;
  }

  has(request: HeldRequest): boolean {
    return this.open.has(request);
  }

  add(request: HeldRequest): void {
    this.open.add(request);
    if (request.messageId !== undefined) this.unacknowledged.push(request);
  }

  answer(request: HeldRequest, text: string): void {
    if (!this.open.has(request)) return;
    request.answer = text;
    if (request.answerTopic) this.unsent.push(request);
    else this.open.delete(request);
    this.flush();
  }

  /** Forgets what the broker will send again. Of the rest, ours is the only copy. */
  reconnected(isSessionKept: boolean): void {
    this.unconfirmed = 0;
    this.unacknowledged.clear();
    this.unsent.clear();
    for (const request of this.open) {
      if (isSessionKept && request.messageId !== undefined) this.open.delete(request);
      else if (request.answer !== undefined) this.unsent.push(request);
      request.messageId = undefined;
    }
  }

  flush(): void {
    const { link, unsent, unacknowledged } = this;
    if (!link.isOnline) return;
    while (unsent.first && this.unconfirmed < link.sendLimit) this.send(unsent.shift());
    while (unacknowledged.first && !this.open.has(unacknowledged.first))
      link.acknowledge(unacknowledged.shift().messageId!);
  }

  private send(request: HeldRequest): void {
    const { answerTopic = "", answer = "", correlationData } = request;
    this.unconfirmed++;
    this.link.publish(answerTopic, answer, correlationData, (refusal) => {
      this.unconfirmed--;
      // Even if refused: it would be refused again, and would hold up every later acknowledgement.
      this.open.delete(request);
      this.flush();
      this.answerSettled(refusal && answerRefused(answerTopic, refusal));
    });
  }
}
