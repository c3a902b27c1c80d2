import { GnssError } from "../common/errors";
import type { Frame } from "../protocol/frame";
import { Framer } from "../protocol/framing/framer";
import { encodeUbx } from "../protocol/ubx/encode";
import { buildUbx, CFG_CLASS, ubxPayload } from "../protocol/ubx/frame";
import type { Port } from "../protocol/ubx/keys/message-rates";
import { bootBanner } from "./banner";
import { KeyCommands } from "./config/key-commands";
import { legacyCommand, storageCommand } from "./config/legacy-commands";
import { Memory, type Hardware } from "./config/memory";
import { nmeaCommand } from "./config/nmea-commands";
import { Engine } from "./engine";
import { MODELS, type ModelName } from "./models";
import type { Motion } from "./motion";

const PUBX_POLL = /^\$PUBX,\d\d\*/;
const SENTENCE_POLL = /^\$..(G[A-Z])Q,([A-Z]{3})\*/;
const RESET = { hardware: 0, software: 1, gnssOnly: 2, afterShutdown: 4, stop: 8, start: 9 };

/** Bytes from the receiver, with the rate at which it sends them. */
export interface Reply {
  bytes: Buffer;
  baud: number | undefined;
}

/** A u-blox receiver as seen from one of its ports. It has no clock or I/O of its own. */
export class SimulatedReceiver {
  readonly memory: Memory;
  private readonly keys: KeyCommands;
  private framer = new Framer();
  private engine: Engine;
  private hasJustStarted = false;

  constructor(
    model: ModelName,
    readonly port: Port = "UART1",
    private readonly hardware: Hardware = {},
    private readonly motion: Motion = "parked",
  ) {
    const { ports } = MODELS[model];
    if (!ports.includes(port)) {
      throw new GnssError(
        "BAD_SETTING",
        `An ${model} has no port ${port}. Choose one of ${ports.join(", ")}.`,
      );
    }
    this.memory = new Memory(MODELS[model], port, hardware);
    this.keys = new KeyCommands(this.memory);
    this.engine = new Engine(this.memory, this.motion);
  }

  /** The time from one solution to the next. */
  get periodMs(): number {
    return this.memory.ram.periodMs;
  }

  /** Undefined on a port that is no UART, where the host's rate does not matter. */
  get baud(): number | undefined {
    return this.memory.ram.baudOf(this.port);
  }

  /** It comes back with its stored settings, and says so before its next output. */
  powerCycle(): void {
    this.memory.losePower();
    this.framer = new Framer();
    this.restart();
  }

  /** The periodic output of the epoch at `utcMs`. */
  epoch(utcMs: number): Buffer {
    return Buffer.concat([...this.pendingBanner(), ...this.engine.epoch(utcMs)]);
  }

  /** Takes bytes from the host, and gives the replies. */
  receive(bytes: Buffer, utcMs: number): Buffer {
    return Buffer.concat(this.exchange(bytes, utcMs).map((reply) => reply.bytes));
  }

  /** The same for a line on which the baud rate matters. */
  exchange(bytes: Buffer, utcMs: number): Reply[] {
    return this.framer.push(bytes).flatMap((frame) => {
      const before = this.baud;
      const banner = this.pendingBanner().map((line) => ({ bytes: line, baud: before }));
      const answers = this.uses(frame.protocol, "IN") ? this.answer(frame, utcMs) : [];
      this.engine.followSettings();
      const baud = this.hardware.baudChange === "late" ? before : this.baud;
      return [
        ...banner,
        ...(this.uses(frame.protocol, "OUT") ? answers : []).map((answer) => ({ bytes: answer, baud })),
      ];
    });
  }

  private uses(protocol: string, direction: "IN" | "OUT"): boolean {
    return this.memory.ram.protocolsOn(this.port, direction).some((name) => name === protocol);
  }

  private pendingBanner(): Buffer[] {
    const lines = this.hasJustStarted ? bootBanner(this.memory) : [];
    this.hasJustStarted = false;
    return lines;
  }

  private answer({ protocol, name, raw }: Frame, utcMs: number): Buffer[] {
    if (protocol === "nmea") return this.answerSentence(name, raw, utcMs);
    if (protocol !== "ubx") return [];
    const [, , clsID, msgID] = raw;
    const payload = ubxPayload(raw);
    if (clsID !== CFG_CLASS) return payload.length === 0 ? this.engine.poll(name, utcMs) : [];
    if (name === "CFG-RST" && this.reset(payload)) return [];
    const outcome = this.configure(name.slice("CFG-".length), payload);
    const verdict = encodeUbx(outcome ? "ACK-ACK" : "ACK-NAK", { clsID, msgID });
    return typeof outcome === "boolean" ? [verdict] : [buildUbx(clsID, msgID, outcome), verdict];
  }

  private answerSentence(name: string, raw: Buffer, utcMs: number): Buffer[] {
    const text = raw.toString("latin1");
    if (PUBX_POLL.test(text)) return this.engine.poll(name, utcMs);
    const [, talker, asked] = SENTENCE_POLL.exec(text) ?? [];
    // u-blox 6 and 7 take a poll only for the talker GP.
    if (asked && (talker === "GP" || this.memory.model.generation > 7)) return this.engine.poll(asked, utcMs);
    nmeaCommand(raw, this.memory);
    return [];
  }

  /** The payload that answers a poll, or whether a command took. */
  private configure(name: string, payload: Buffer): Buffer | boolean {
    if (this.memory.model.keys) {
      if (name === "VALGET") return this.keys.get(payload) ?? false;
      if (name === "VALSET") return this.keys.set(payload);
      if (name === "VALDEL") return this.keys.delete(payload);
    }
    const outcome =
      name === "CFG" ? storageCommand(payload, this.memory) : legacyCommand(name, payload, this.memory);
    if (outcome === true) this.keys.abandonTransaction();
    return outcome;
  }

  /** Whether the command is sound; it is then not acknowledged. */
  private reset(payload: Buffer): boolean {
    const mode = payload[2];
    if (payload.length !== 4 || !Object.values(RESET).includes(mode)) return false;
    if (mode === RESET.hardware || mode === RESET.afterShutdown) this.powerCycle();
    else if (mode === RESET.software) this.restart();
    else if (mode === RESET.gnssOnly) this.engine = new Engine(this.memory, this.motion);
    else this.engine.isStopped = mode === RESET.stop;
    return true;
  }

  private restart(): void {
    this.memory.load();
    this.keys.abandonTransaction();
    this.engine = new Engine(this.memory, this.motion);
    this.hasJustStarted = true;
  }
}
