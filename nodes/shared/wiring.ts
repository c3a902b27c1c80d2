import type { Node } from "node-red";
import { GnssError } from "../../src/common/errors";
import { RecentMap } from "../../src/common/recent-map";
import { Alarm } from "../../src/common/timing";
import { isRecord } from "../../src/common/values";
import type { Message } from "./message";
import { describe, isDamagedBinary, kindOf, type MessageKind } from "./message-kind";
import { bad, doubtful, errorStatus, type Status, type StatusLine } from "./status";

/** Why a node cannot use its input. */
export interface InputFault {
  /** Faults of one kind are logged once. */
  kind: string;
  status: Status;
  /** The likely cause and the remedy. */
  text: string;
}

/** The wires that a node cannot use. */
export interface WireRules {
  wrong: readonly MessageKind[];
  /** Which wire is right. */
  remedy: string;
  /** The first wrong message fails with this code. Without one it causes a warning. */
  code?: string;
  /** Warns even while good input goes on. */
  isStrict?: boolean;
}

export const DAMAGED_BINARY: InputFault = {
  kind: "damaged binary",
  status: doubtful("needs a Buffer"),
  text:
    "Binary data has arrived as text, which destroys UBX and RTCM 3 frames. Set the output of the " +
    "Read File, MQTT, serial or TCP node in front to a Buffer, not a string or lines.",
};

/** A fault is news again once it has stayed away for this long. */
const FORGET_MS = 600_000;
const FORGET_FAILURE_MS = 60_000;
/** Messages that are further apart may be a user's attempts, and each new mistake gets its own advice. */
const ATTEMPT_GAP_MS = 2000;
const MOST_ATTEMPTS = 5;
/** Longer than the pause between two epochs of a receiver. */
const SETTLE_MS = 2500;
/** From this many quick returns of a fault on, good and bad input are taken to be mixed. */
const MIXED_AFTER = 3;
const INPUT_CODES = /^(BAD_|UNKNOWN_|TOO_LARGE$|READ_ONLY$)/;
const PAYLOAD_CODES = ["BAD_INPUT", "BAD_MEASUREMENT", "BAD_RINEX"];

/** The same for all the lines or chunks of one file. */
function fileOf(msg: Message | undefined): unknown {
  return msg?.filename !== undefined && isRecord(msg.parts) ? msg.parts.id : undefined;
}

/** Says once that a node cannot use its input, and shows it in the status until good input comes. */
export class Wiring {
  private shown?: { kind: string; text: string; file: unknown };
  private hasHadGoodInput = false;
  private shownAt = -Infinity;
  private returns = 0;
  private suspected?: InputFault;
  private readonly said = new RecentMap<string, { at: number; texts: string[] }>(50);
  private readonly suspicion = new Alarm(() => this.suspected && this.warn(this.suspected));
  private readonly recovery = new Alarm(() => this.clear());

  constructor(
    private readonly node: Node,
    private readonly status: StatusLine,
  ) {}

  /** What is wrong with the input at present, if anything. */
  get advice(): string | undefined {
    return this.shown?.text;
  }

  /** True if the message came over a wrong wire, and must be dropped. May throw instead, the first time. */
  rejects(msg: Message, { wrong, remedy, code, isStrict }: WireRules): boolean {
    const kind = kindOf(msg);
    if (!wrong.includes(kind)) return false;
    const text = `This node cannot use ${describe(kind, msg)}. ${remedy}`;
    if (code) this.refuse({ kind, status: bad("wrong input"), text }, code, msg);
    else if (isStrict) this.warn({ kind, status: doubtful("wrong input"), text });
    else this.suspect({ kind, status: doubtful("wrong input"), text });
    return true;
  }

  /** As `rejects`, for a message that has failed: a flow may have made a good request of any message. */
  explains(error: unknown, msg: Message, rules: WireRules): boolean {
    if (!(error instanceof GnssError) || !/^(BAD|UNKNOWN)_/.test(error.code)) return false;
    if (isDamagedBinary(msg.payload)) {
      this.show(DAMAGED_BINARY, msg);
      throw new GnssError(error.code, DAMAGED_BINARY.text);
    }
    return this.rejects(msg, { ...rules, code: error.code });
  }

  /** Warns if the payload is binary data that became text, and says whether it is. */
  noticesDamage(msg: Message): boolean {
    const isDamaged = isDamagedBinary(msg.payload);
    if (isDamaged) this.warn(DAMAGED_BINARY, msg);
    return isDamaged;
  }

  warn(fault: InputFault, msg?: Message): void {
    if (this.show(fault, msg)) this.log(fault.kind, fault.text);
  }

  /** For a fault that the node's own status shows. */
  log(kind: string, text: string): void {
    if (this.isNews(kind, text, FORGET_MS)) this.node.warn(text);
  }

  /** Throws for the first message with this fault. The rest of a stream would only repeat the error. */
  refuse(fault: InputFault, code: string, msg: Message): void {
    if (this.show(fault, msg) && this.isNews(fault.kind, fault.text, FORGET_MS))
      throw new Refusal(code, fault.text);
  }

  /** Good input has come. A good line does not make up for the bad ones in the same file. */
  accept(msg?: Message): void {
    this.hasHadGoodInput = true;
    if (this.suspicion.isSet) this.suspicion.clear();
    if (!this.shown || this.isSameFile(msg)) return;
    if (this.returns < MIXED_AFTER) this.clear();
    else if (!this.recovery.isSet) this.recovery.set(SETTLE_MS);
  }

  /** A message has failed. Returns false if the log has heard enough of that. */
  noteFailure(error: GnssError, msg: Message): boolean {
    if (error instanceof Refusal || !INPUT_CODES.test(error.code)) return true;
    if (PAYLOAD_CODES.includes(error.code))
      this.show({ kind: error.code, status: errorStatus(error), text: error.message }, msg);
    return this.isNews(error.code, error.message, FORGET_FAILURE_MS);
  }

  noteSuccess(msg: Message): void {
    if (this.shown && PAYLOAD_CODES.includes(this.shown.kind)) this.accept(msg);
  }

  close(): void {
    this.suspicion.clear();
    this.recovery.clear();
  }

  /** A node that takes a stream may pass over other messages, as long as its stream goes on. */
  private suspect(fault: InputFault): void {
    if (!this.hasHadGoodInput || this.shown) return this.warn(fault);
    this.suspected = fault;
    if (!this.suspicion.isSet) this.suspicion.set(SETTLE_MS);
  }

  /** False if another fault has been found in the same file: the first one is the cause. */
  private show({ kind, status, text }: InputFault, msg?: Message): boolean {
    if (this.isSameFile(msg) && this.shown?.kind !== kind) return false;
    const now = performance.now();
    if (now - this.shownAt > SETTLE_MS) this.returns = 0;
    else if (!this.shown) this.returns++;
    this.shownAt = now;
    this.shown = { kind, text, file: fileOf(msg) };
    this.recovery.clear();
    this.status.override(status);
    return true;
  }

  private clear(): void {
    this.shown = undefined;
    this.status.override(undefined);
  }

  private isSameFile(msg: Message | undefined): boolean {
    return this.shown?.file !== undefined && this.shown.file === fileOf(msg);
  }

  private isNews(kind: string, text: string, forgetMs: number): boolean {
    const last = this.said.use(kind, () => ({ at: -Infinity, texts: [] }));
    const gap = performance.now() - last.at;
    last.at = performance.now();
    if (gap >= forgetMs) last.texts = [];
    if (gap < ATTEMPT_GAP_MS || last.texts.includes(text) || last.texts.length >= MOST_ATTEMPTS) return false;
    last.texts.push(text);
    return true;
  }
}

/** An error whose status and repeats have been dealt with. */
class Refusal extends GnssError {}
