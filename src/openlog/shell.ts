import { GnssError } from "../common/errors";
import { LONGEST_COMMAND } from "./paths";
import { Pacer } from "./pacer";
import { badReply, haltIn, headLength, parseVersion, ReplyReader, type Reply } from "./replies";
import type { Port } from "./port";

/** A card that is full of files can take seconds over one command. */
const ANSWER_MS = 15_000;
const ESCAPE_ANSWER_MS = 1500;
const ESCAPE_TRIES = 2;
const QUIET_MS = 150;
const BUSY_MS = 10_000;
const RAW_END = "\r\n>";
/** Kept back until more has come, so that the banner of a restart is never passed on as a file's content. */
const WITHHELD_BYTES = 32;

/** The unit's command line, and the ways into and out of logging. */
export class Shell {
  readonly pacer: Pacer;
  version = "";
  private state: "unknown" | "prompt" | "logging" = "unknown";
  private opening = 0;
  /** What the unit last said was wrong. It explains the silence that follows. */
  private halt?: GnssError;

  constructor(
    readonly port: Port,
    stallMs: number,
  ) {
    this.pacer = new Pacer(port, stallMs);
  }

  /** A unit that speaks unasked has restarted, or has left its file. */
  get isKnown(): boolean {
    const { port } = this;
    return this.state !== "unknown" && port.isOpen && port.openings === this.opening && !port.hasUnread;
  }

  get isLogging(): boolean {
    return this.isKnown && this.state === "logging";
  }

  invalidate(): void {
    this.state = "unknown";
  }

  /** From any state to the prompt, in the root directory. */
  async findPrompt(): Promise<void> {
    await this.beginAndDrain();
    let received = "";
    for (let tries = 0; tries < ESCAPE_TRIES && received === ""; tries++) {
      await this.pacer.sendEscape();
      received = await this.readUntilQuiet(ESCAPE_ANSWER_MS);
    }
    await this.endLine(received);
    await this.run("eem off");
    await this.run("init");
    this.version = parseVersion((await this.run("?")).body);
  }

  /** For a unit without an escape sequence, which can only be taken to be logging. */
  async assumeLogging(): Promise<void> {
    const received = await this.beginAndDrain();
    if (received !== "" && !received.endsWith("<")) {
      this.halt = new GnssError(
        "NOT_LOGGING",
        "The OpenLog is not logging. Set the node's escape count to that in CONFIG.TXT, or the mode there to 0.",
      );
    }
    if (this.halt) throw this.halt;
    this.state = "logging";
  }

  async run(command: string): Promise<Reply> {
    const reader = new ReplyReader(command);
    await this.send(command);
    for (;;) {
      const reply = reader.push(await this.next(command));
      if (!reply) continue;
      this.state = "prompt";
      return reply;
    }
  }

  /** A raw read has no framing, so its bytes are counted. */
  async readRaw(command: string, length: number, take: (bytes: Buffer) => void): Promise<void> {
    let pending = await this.sendAndSkipHead(command);
    let left = length;
    while (pending.length < left + RAW_END.length) {
      const sure = Math.max(0, pending.length - WITHHELD_BYTES);
      take(pending.subarray(0, sure));
      left -= sure;
      pending = Buffer.concat([pending.subarray(sure), await this.next(command)]);
    }
    const end = pending.toString("latin1", left);
    if (end !== RAW_END) throw badReply(command, end);
    this.state = "prompt";
    take(pending.subarray(0, left));
  }

  async startLogging(name: string): Promise<void> {
    const command = `append ${name}`;
    const body = await this.sendAndSkipHead(command);
    const text = (body.length > 0 ? body : await this.next(command)).toString("latin1");
    if (text !== "<") throw haltIn(text + (await this.readUntilQuiet(QUIET_MS))) ?? badReply(command, text);
    this.pacer.restart();
    this.state = "logging";
  }

  async stopLogging(): Promise<void> {
    this.invalidate();
    for (let tries = 0; tries < ESCAPE_TRIES; tries++) {
      await this.pacer.sendEscape();
      const received = await this.readUntilQuiet(ANSWER_MS / 3, "~>");
      if (received === "") continue;
      if (received !== "~>") throw badReply("the escape sequence", received);
      this.state = "prompt";
      return;
    }
    throw this.noAnswer();
  }

  /** The state is unknown afterwards. With a new baud rate in CONFIG.TXT, only "12" is readable. */
  async reset(): Promise<void> {
    const body = await this.sendAndSkipHead("reset");
    let received = body.toString("latin1");
    while (received.length < 2) received += (await this.next("reset")).toString("latin1");
    await this.readUntilQuiet(QUIET_MS, undefined, received);
  }

  /** At the prompt, the escape bytes are in the command line now. Further tries get out of `write` or a menu. */
  private async endLine(received: string): Promise<void> {
    const isMenu = (): boolean => received.includes("x) Exit");
    for (let tries = 0; tries < 3; tries++) {
      await this.port.write(isMenu() ? "x" : "\r");
      received = await this.readUntilQuiet(ESCAPE_ANSWER_MS);
      if (received === "") break;
      if (received.endsWith(">") && !isMenu()) return;
    }
    throw this.halt ?? this.noAnswer();
  }

  private async beginAndDrain(): Promise<string> {
    this.invalidate();
    await this.port.begin();
    if (this.opening !== this.port.openings) this.halt = undefined;
    this.opening = this.port.openings;
    this.pacer.restart();
    return this.readUntilQuiet(QUIET_MS);
  }

  /** The end of what the unit says until it falls silent, or has said `last`. */
  private async readUntilQuiet(firstMs: number, last?: string, received = ""): Promise<string> {
    const deadline = performance.now() + firstMs + BUSY_MS + this.port.msFor(2000);
    const restMs = last ? firstMs : QUIET_MS;
    while (received !== last) {
      const lineMs = this.port.msFor(received === "" ? this.port.line.escapeCount + 2 : 2);
      const bytes = await this.port.read(lineMs + (received === "" ? firstMs : restMs));
      if (bytes.length === 0) break;
      received = (received + bytes.toString("latin1")).slice(-200);
      if (performance.now() < deadline) continue;
      throw new GnssError(
        "BUSY",
        "The device keeps sending. If it is an OpenLog in an earlier download, wait or switch it off and on.",
      );
    }
    if (received === "") return received;
    this.halt = haltIn(received);
    if (this.halt) throw this.halt;
    return received;
  }

  private async send(command: string): Promise<void> {
    if (command.length > LONGEST_COMMAND || /[^ -~]/.test(command))
      throw new GnssError("BAD_NAME", `"${command}" does not fit the command line. Use a shorter name.`);
    this.invalidate();
    if (this.port.hasUnread) throw badReply(command, await this.readUntilQuiet(QUIET_MS));
    await this.port.write(`${command}\r`);
  }

  private async sendAndSkipHead(command: string): Promise<Buffer> {
    await this.send(command);
    for (let bytes = Buffer.alloc(0); ;) {
      bytes = Buffer.concat([bytes, await this.next(command)]);
      const length = headLength(command, bytes.toString("latin1", 0, 64));
      if (length !== undefined) return bytes.subarray(length);
    }
  }

  private async next(command: string): Promise<Buffer> {
    const bytes = await this.port.read(ANSWER_MS);
    if (bytes.length > 0) return bytes;
    throw new GnssError(
      "TIMEOUT",
      `The OpenLog did not finish its answer to "${command}". Check its power and the wiring, and try again.`,
    );
  }

  private noAnswer(): GnssError {
    const { baud, escape, escapeCount } = this.port.line;
    return new GnssError(
      "TIMEOUT",
      `No OpenLog answers at ${baud} baud to ${escapeCount} × byte ${escape}. Check the card, both data wires, and ` +
        "that CONFIG.TXT has these settings. The Light and Minimal firmwares need an escape count of 0.",
    );
  }
}
