import { codeOf } from "../common/errors";
import { TaskQueue } from "../common/task-queue";
import type { Frame } from "../protocol/frame";
import { buildUbx, CFG_CLASS } from "../protocol/ubx/frame";
import { PendingReplies } from "./pending-replies";

const MON_VER = 0x0a04;
const DEFAULT_TIMEOUT_MS = 1500;
/** At most what a slow link adds: a full transmit buffer ahead of the reply. */
const BACKLOG_BYTES = 1000;
const MAX_WAITING = 2000;
/** The link is up and says why it takes no commands, which "link down" would hide. */
const LINK_REFUSALS = new Set<unknown>(["READ_ONLY", "GPSD_REFUSED"]);
/** Every generation answers it, and it changes nothing. */
export const VERSION_POLL = buildUbx(MON_VER >> 8, MON_VER & 0xff);

export interface Command {
  /** UBX, or an NMEA sentence if nothing is expected or `matches` is given. */
  frame: Buffer;
  /** A setting is acknowledged, a poll is answered, and some commands get no reply. */
  expect: "ack" | "answer" | "none";
  /** Tells the answer from other frames. By default it is the one with the command's class and id. */
  matches?(frame: Frame): boolean;
  /** Only for what is safe to repeat. */
  retries?: number;
  timeoutMs?: number;
  /** Once it aborts, no further try is sent, and `send` throws its reason. */
  signal?: AbortSignal;
}

export type Outcome =
  | { result: "answered"; answer: Frame }
  | { result: "acknowledged" | "refused" | "sent" | "timeout" | "link-down"; answer?: undefined };

export interface CommandLink {
  write(bytes: Buffer): Promise<void>;
  /** Resolves when a receiver that may have been asleep can take a command. */
  wake?: (hasRetries: boolean) => Promise<void>;
  isReady(): boolean;
  baud?(): number | undefined;
}

interface Attempt {
  command: Command;
  /** False while replies may still belong to an earlier command. */
  isFenced: boolean;
  answer?: Frame;
  finish: (outcome: Outcome) => void;
}

function numberOf(frame: Buffer): number | undefined {
  return frame[0] === 0xb5 ? frame.readUInt16BE(2) : undefined;
}

/** The time that so many bytes take on a UART; none on a link without a baud rate. */
export function transitMs(bytes: number, baud = Infinity): number {
  return (bytes * 10_000) / baud;
}

/** Whether the reply to this frame could be taken for the reply to one of our commands. */
export function drawsReply({ protocol, raw }: Frame): boolean {
  return protocol === "ubx" && (raw[2] === CFG_CLASS || raw.equals(VERSION_POLL));
}

/** Sends commands one at a time, and finds each one's outcome among the periodic traffic. */
export class CommandQueue {
  private readonly queue = new TaskQueue(MAX_WAITING, "commands");
  private readonly pendingReplies = new PendingReplies();
  private current?: Attempt;
  private linkNumber = 0;

  constructor(private readonly link: CommandLink) {}

  send(command: Command): Promise<Outcome> {
    const { linkNumber } = this;
    const isUp = (): boolean => linkNumber === this.linkNumber && this.link.isReady();
    return this.queue.run(async () => {
      for (let attempt = 0; ; attempt++) {
        command.signal?.throwIfAborted();
        if (isUp()) await this.link.wake?.(attempt < (command.retries ?? 0));
        const isFenced = isUp() && (await this.outwaitEarlierReplies(command, isUp));
        command.signal?.throwIfAborted();
        if (!isUp()) return { result: "link-down" };
        const outcome = await this.attempt(command, isFenced);
        if (outcome.result !== "timeout" || attempt >= (command.retries ?? 0)) return outcome;
      }
    });
  }

  /** Runs a write that holds another program's commands, at a moment when none of ours waits for a reply. */
  between(foreign: Frame[], write: () => Promise<void>): Promise<void> {
    return this.queue.run(() => {
      for (const { raw } of foreign) this.pendingReplies.owe(raw.readUInt16BE(2));
      return write();
    });
  }

  hear(frame: Frame): void {
    const isVerdict = frame.name.startsWith("ACK-") && frame.raw.length >= 10;
    const isVersion = frame.name === "MON-VER";
    if (isVerdict) this.pendingReplies.hear(frame.raw.readUInt16BE(6), frame.name === "ACK-NAK");
    else if (isVersion) this.pendingReplies.hear(MON_VER, false);
    const { current } = this;
    if (!current) return;
    if (!current.isFenced) current.isFenced = isVersion;
    else if (isVerdict) this.hearVerdict(current, frame);
    else if (current.command.expect === "answer") this.hearAnswer(current, frame);
  }

  linkLost(): void {
    this.linkNumber++;
    this.current?.finish({ result: "link-down" });
    this.pendingReplies.clear();
  }

  private hearVerdict({ command, answer, finish }: Attempt, verdict: Frame): void {
    if (verdict.raw.readUInt16BE(6) !== numberOf(command.frame) || command.expect === "none") return;
    if (answer) finish({ result: "answered", answer });
    else if (verdict.name === "ACK-NAK") finish({ result: "refused" });
    else if (command.expect === "ack") finish({ result: "acknowledged" });
  }

  private hearAnswer(current: Attempt, frame: Frame): void {
    const { command } = current;
    const number = numberOf(command.frame);
    if (number !== undefined && numberOf(frame.raw) !== number) return;
    if (command.matches?.(frame) === false) return;
    // The ACK that follows a CFG answer must not be left for the next command.
    if (number !== undefined && number >> 8 === CFG_CLASS) current.answer = frame;
    else current.finish({ result: "answered", answer: frame });
  }

  /** Resolves false if a reply to an earlier command with this class and id may still come. */
  private async outwaitEarlierReplies({ frame, expect }: Command, isUp: () => boolean): Promise<boolean> {
    const number = numberOf(frame);
    if (number === undefined || expect === "none" || (expect === "answer" && frame[2] !== CFG_CLASS))
      return true;
    await this.pendingReplies.settled(number);
    const doubt = this.pendingReplies.doubt(number);
    // A repeated ACK-ACK cannot pass for the data that a poll waits for.
    if (doubt === undefined || (doubt === "ack" && expect === "answer")) return true;
    await this.pendingReplies.settled(MON_VER);
    if (!isUp()) return false;
    const { result } = await this.attempt({ frame: VERSION_POLL, expect: "answer" }, true);
    // A receiver that is set to send no UBX still obeys, so the command goes out either way.
    if (result !== "answered" && doubt === "unanswered") return false;
    this.pendingReplies.fence(number);
    return true;
  }

  private attempt(command: Command, isFenced: boolean): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      const finish = (outcome: Outcome): void => {
        if (this.current !== attempt) return;
        clearTimeout(timer);
        this.current = undefined;
        resolve(outcome);
      };
      const attempt: Attempt = { command, isFenced, finish };
      const timeoutMs =
        command.timeoutMs ??
        DEFAULT_TIMEOUT_MS + transitMs(command.frame.length + BACKLOG_BYTES, this.link.baud?.());
      const timer = setTimeout(() => {
        const [number, { answer }] = [numberOf(command.frame), attempt];
        if (number !== undefined) this.pendingReplies.owe(number, timeoutMs);
        finish(answer ? { result: "answered", answer } : { result: "timeout" });
      }, timeoutMs);
      this.current = attempt;
      this.link.write(command.frame).then(
        () => {
          if (command.expect !== "none") return;
          // Some firmware acknowledges what other firmware does not.
          if (numberOf(command.frame) !== undefined && command.frame[2] === CFG_CLASS)
            this.pendingReplies.owe(command.frame.readUInt16BE(2), 0);
          finish({ result: "sent" });
        },
        (error: Error) => {
          if (LINK_REFUSALS.has(codeOf(error))) reject(error);
          finish({ result: "link-down" });
        },
      );
    });
  }
}
