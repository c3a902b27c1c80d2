import { isDeepStrictEqual } from "node:util";
import { Listeners } from "../common/listeners";
import { TaskQueue } from "../common/task-queue";
import type { Account } from "./account";
import { readAnswer, type Answer } from "./answer";
import { BrokerLink } from "./broker-link";
import { LateAnswers, type Asked } from "./late-answers";
import { testLogin } from "./test-login";

export interface Request extends Asked {
  /** Called at the moment of sending, since the form depends on the measurement's age. */
  build(): Buffer;
  timeoutMs: number;
  /** An earlier copy may have reached the service, so two answers may come. */
  isRepeat: boolean;
  signal: AbortSignal;
}

export type Exchange =
  | { result: "answered"; answer: Answer }
  /** `unsent`: the link was down. `undelivered`: the broker did not take it. `interrupted`: the answer may have been missed. */
  | { result: "unsent" | "undelivered" | "interrupted" | "unanswered" };

/** One account at the service, shared by its nodes. It keeps one request in flight. */
export class CloudLocateService {
  readonly link: BrokerLink;
  private readonly queue = new TaskQueue(1000, "cloudlocate nodes");
  private readonly late = new LateAnswers();
  private readonly events = new Listeners<[]>();
  private inFlight?: { request: Request; answer?: Answer };
  private quietUntil = 0;
  private users = 0;
  private readonly tests = new TaskQueue(5, "tests of the login");
  private readonly closing = new AbortController();

  constructor(readonly account: Account) {
    this.link = new BrokerLink(account);
    this.link.changes.add(() => this.events.emit());
    this.link.answers.add((bytes) => this.hear(readAnswer(bytes)));
  }

  /** Connects for the first user. Returns the function that ends this use. */
  use(): () => Promise<void> {
    this.users++;
    this.link.open();
    return async () => {
      if (--this.users === 0) await this.link.close();
    };
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.tests.idle();
    await this.link.close();
  }

  /** A broker allows one connection for each client id, so ours makes way for a test with the same id. */
  testLogin(account = this.account): Promise<void> {
    return this.tests.run(async () => {
      const { signal } = this.closing;
      if (this.link.isOnline && isDeepStrictEqual(account, this.account)) return;
      if (account.clientId === this.account.clientId) await this.link.close();
      try {
        await testLogin(account, signal);
      } finally {
        if (this.users > 0 && !signal.aborted) this.link.open();
      }
    });
  }

  /** For a request that was sent before this start. */
  expectLateAnswer(asked: Asked): void {
    this.late.expect(asked, performance.now());
  }

  /** Waits while the line is left to a late answer. */
  async untilFree(signal: AbortSignal): Promise<void> {
    const quietMs = this.quietUntil - performance.now();
    if (quietMs > 0) await this.events.until(() => this.quietUntil === 0, quietMs, signal);
  }

  exchange(request: Request): Promise<Exchange> {
    return this.queue.run(async () => {
      await this.untilFree(request.signal);
      return this.link.isOnline && !request.signal.aborted ? this.send(request) : { result: "unsent" };
    });
  }

  private async send(request: Request): Promise<Exchange> {
    const { link, events } = this;
    const { timeoutMs, signal } = request;
    const bytes = request.build();
    const flight: NonNullable<typeof this.inFlight> = (this.inFlight = { request });
    let isDelivered = false;
    let wasInterrupted = false;
    link.publish(bytes, () => (isDelivered = true));
    const isOver = (): boolean => {
      wasInterrupted ||= !link.isOnline;
      return flight.answer !== undefined || (wasInterrupted && !isDelivered);
    };
    await events.until(isOver, timeoutMs, signal);
    this.inFlight = undefined;
    // An answer without a time, such as a refusal, may have been meant for an earlier request.
    const isDoubtful = flight.answer?.time === undefined && this.late.isExpectingAny;
    if (!flight.answer || request.isRepeat || isDoubtful) this.expectLateAnswer(request);
    if (flight.answer) return { result: "answered", answer: flight.answer };
    if (isDelivered) {
      // Its answer may be on the way. Leave the line to it for a while, in case it has no usable time.
      this.quietUntil = performance.now() + timeoutMs;
      return { result: wasInterrupted ? "interrupted" : "unanswered" };
    }
    if (!wasInterrupted && !signal.aborted) link.drop(new Error("no acknowledgement"));
    return { result: "undelivered" };
  }

  private hear(answer: Answer): void {
    const flight = this.inFlight;
    if (!flight || flight.answer) {
      if (this.late.settleIdle(answer)) this.quietUntil = 0;
    } else if (!this.late.claims(answer, flight.request, performance.now())) {
      flight.answer = answer;
      this.late.noteAnswered(flight.request, answer);
    }
    this.events.emit();
  }
}
