import { quote } from "../../src/common/errors";
import { wrongFileAdvice } from "../../src/common/file-kind";
import { Alarm } from "../../src/common/timing";
import { hex } from "../../src/common/values";
import type { Frame } from "../../src/protocol/frame";
import type { Message } from "./context";
import { doubtful } from "./status";
import type { InputFault, Wiring } from "./wiring";

/** The frames that a node is after, and what to say of a stream that has none of them. */
export interface Needs {
  names: RegExp;
  /** How long to wait for them in a stream of RTCM 3, if longer than usual. */
  rtcmWaitMs?: number;
  fault: InputFault;
}

export const NEEDS_POSITION: Needs = {
  names: /^(GGA|GNS|RMC|GLL|PUBX|HNR-PVT|NAV2?-(PVT|PVAT|SOL|STATUS|(HP)?POS))/,
  fault: {
    kind: "no position message",
    status: doubtful("no position in data"),
    text:
      "Frames arrive, but none that holds a position. Switch on NAV-PVT, GGA or RMC with ubx-config, " +
      "and check that a ubx-decode or switch node in front lets it pass.",
  },
};

/** The rest of a sentence, or the next epoch, comes sooner than this. */
const FRAME_WAIT_MS = 1500;
/** Time for ubx-config to switch a message on. */
const NEEDED_WAIT_MS = 10_000;
/** A link that is opened in mid-frame begins with some noise, and a working one may have a burst. */
const NOISE_AT_START = 200;
const NOISE_LATER = 10_000;
const SAMPLE_LENGTH = 2048;

/** What is wrong with the checksum of the first sentence in `text`, if anything. */
export function checksumFault(text: string): InputFault | undefined {
  const [, body, given] = /^\s*[$!]([A-Z][A-Z\d]{2,9},[ -#%-)+-~]*)(?:\*(\w*))?[ \t]*$/m.exec(text) ?? [];
  if (body === undefined) return undefined;
  const right = hex(
    Buffer.from(body.trimEnd()).reduce((sum, byte) => sum ^ byte, 0),
    2,
  );
  if (given?.toUpperCase() === right) return undefined;
  const sentence = `The sentence ${quote(`$${body}`)}`;
  const kind = given ? "wrong checksum" : "no checksum";
  const advice = given
    ? `${sentence} has the checksum *${given.slice(0, 8)}, but the right one is *${right}. Correct it if you typed it.`
    : `${sentence} has no checksum. End it with *${right}.`;
  return { kind, status: doubtful(kind), text: advice };
}

function withOption(fault: InputFault): InputFault {
  const option =
    'For a device that sends none, tick "Accept NMEA without checksums" in ubx-decode or the receiver.';
  return fault.kind === "no checksum" ? { ...fault, text: `${fault.text} ${option}` } : fault;
}

function notGnss(sample: string): InputFault {
  const isText = /^[\t\n\r -~]*$/.test(sample);
  const advice = sample ? wrongFileAdvice(sample) : undefined;
  const ifCommand = /^[a-z][a-z -]{2,30}$/i.test(sample)
    ? " A command for the receiver goes to ubx-config. One for track-log or gnss-dashboard goes in msg.action."
    : "";
  return {
    kind: "not GNSS",
    status: doubtful("not GNSS data"),
    text: isText
      ? `The text ${quote(sample)} holds no UBX, NMEA or RTCM 3. ${advice ?? "Send the receiver's data itself. To send a file, use a Read File node that gives a Buffer."}${ifCommand}`
      : `The bytes hold no UBX, NMEA or RTCM 3. ${advice ?? "Check the baud rate, port or file of the node in front."}`,
  };
}

/** Notices a stream that gives no frames, or none that the node needs. */
export class StreamCheck {
  private hasHadFrame = false;
  private hasHadNeeded = false;
  private hasFrameInFile = false;
  /** What has come since the last frame. */
  private unframed?: { sample: string; size: number; msg: Message };
  /** The last message with frames, while none of them has been of use. */
  private unneeded?: Message;
  private readonly noFrame = new Alarm(() => this.judgeUnframed(false));
  private readonly noNeeded = new Alarm(() => this.judgeNeeds());

  constructor(
    private readonly wiring: Wiring,
    private readonly needs?: Needs,
  ) {}

  /** `frames` are those that `bytes` have completed. */
  take(msg: Message, bytes: Buffer, frames: Pick<Frame, "name">[], isDamaged = false): void {
    if (frames.length === 0) return isDamaged ? undefined : this.takeUnframed(msg, bytes);
    this.hasHadFrame = this.hasFrameInFile = true;
    if (this.unframed) this.noFrame.clear();
    this.unframed = undefined;
    const { needs } = this;
    if (isDamaged) return;
    if (!needs || this.hasHadNeeded) this.wiring.accept(msg);
    else if (frames.some(({ name }) => needs.names.test(name))) this.satisfy(msg);
    else {
      this.unneeded = msg;
      const rtcmWaitMs = frames.every(({ name }) => name.startsWith("RTCM3-")) ? needs.rtcmWaitMs : undefined;
      if (!this.noNeeded.isSet) this.noNeeded.set(rtcmWaitMs ?? NEEDED_WAIT_MS);
    }
  }

  /** The node has what it needs, be it from a frame or from another kind of message. */
  satisfy(msg: Message): void {
    if (!this.hasHadNeeded) this.noNeeded.clear();
    this.hasHadNeeded = true;
    this.unneeded = undefined;
    this.wiring.accept(msg);
  }

  /** A recording is over. */
  end(): void {
    if (!this.hasFrameInFile) this.judgeUnframed(true);
    if (this.noNeeded.isSet) this.judgeNeeds();
    this.close();
    this.hasFrameInFile = false;
    this.unframed = undefined;
  }

  close(): void {
    this.noFrame.clear();
    this.noNeeded.clear();
  }

  private takeUnframed(msg: Message, bytes: Buffer): void {
    // A SentiBoard's other sensors may share the wire with its receiver.
    if (bytes.length === 0 || (msg.sentiboard !== undefined && this.hasHadFrame)) return;
    const text = bytes.toString("latin1", 0, SAMPLE_LENGTH);
    // A whole sentence can be judged at once. Without its line ending it may be the first part of one.
    const fault = isTyped(msg) && text.endsWith("\n") ? checksumFault(text) : undefined;
    if (fault) return this.wiring.warn(withOption(fault), msg);
    const { sample = "", size = 0 } = this.unframed ?? {};
    this.unframed = { sample: (sample + text).slice(0, SAMPLE_LENGTH), size: size + bytes.length, msg };
    if (!this.noFrame.isSet) this.noFrame.set(FRAME_WAIT_MS);
  }

  private judgeUnframed(isWholeFile: boolean): void {
    if (!this.unframed) return;
    const { sample, size, msg } = this.unframed;
    const isComplete = isWholeFile || isTyped(msg);
    const fault = checksumFault(isComplete ? sample : sample.slice(0, sample.lastIndexOf("\n") + 1));
    const isEnough = this.hasHadFrame ? size >= NOISE_LATER : size >= NOISE_AT_START || fault !== undefined;
    const isOnlyComments = sample.split("\n").every((line) => /^\s*(#|\/\/|$)/.test(line));
    if ((!isComplete && !isEnough) || isOnlyComments) return;
    this.unframed = undefined;
    this.wiring.warn(fault ? withOption(fault) : notGnss(sample), msg);
  }

  private judgeNeeds(): void {
    if (this.needs) this.wiring.warn(this.needs.fault, this.unneeded);
    this.unneeded = undefined;
  }
}

/** Text on its own, as from an inject node. */
function isTyped({ payload, filename, gnss }: Message): boolean {
  return typeof payload === "string" && filename === undefined && gnss === undefined;
}
