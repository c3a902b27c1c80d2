import { formatConfig, keepsEscape, parseConfig, ROTATE, type Config } from "../config-file";
import { SimulatedCard, type SimulatedDirectory, type SimulatedFile } from "./card";
import type { CommandTarget } from "./command-target";
import { runCommand } from "./commands";
import { Terminal } from "./terminal";

export const FIRMWARES = ["3.3", "4.0", "4.1", "4.2", "4.3"] as const;

const CHUNK_BYTES = 255;
/** Longer than a byte at 115200 baud and shorter than one at 9600, which decides how input falls into chunks. */
const CHUNK_MS = 0.3;
const SYNC_INTERVAL_MS = 500;

export interface SimulatorOptions {
  firmware?: (typeof FIRMWARES)[number];
  /** What its EEPROM holds. */
  config?: Partial<Config>;
  /** The card keeps the firmware busy for `stallMs` after every `stallEveryBytes`. */
  stallMs?: number;
  stallEveryBytes?: number;
  hasCard?: boolean;
  /** As the Light and Minimal firmwares, which only log. */
  lacksCommands?: boolean;
}

/** An OpenLog as a state machine that is given its time. */
export class SimulatedOpenLog implements CommandTarget {
  readonly firmware: string;
  readonly card: SimulatedCard;
  config: Config;
  directory: SimulatedDirectory;
  /** Bytes that found the receive buffer full. */
  overruns = 0;
  nextLogNumber = 0;
  /** The rate in use; that in `config` applies from the next start. */
  baud: number;
  output: (bytes: Buffer, baud: number) => void = () => undefined;
  private terminal = new Terminal(this, runCommand);
  private isRunning = false;
  private buffer: number[] = [];
  private log?: { file: SimulatedFile; committed: number; escapes: number; syncedAt: number; isOwn: boolean };
  private lineFreeAt = 0;
  private busyUntil = 0;
  private bytesSinceStall = 0;

  constructor(readonly options: SimulatorOptions = {}) {
    this.firmware = options.firmware ?? "4.3";
    this.card = new SimulatedCard(!keepsEscape(this.firmware));
    this.directory = this.card.root;
    const { config } = parseConfig(Buffer.alloc(0), this.firmware);
    this.config = { ...config, maxFileSize: 255, maxFileNumber: 255, ...options.config };
    this.baud = this.config.baud;
  }

  /** When `advance` has something to do. */
  get dueAt(): number | undefined {
    return this.buffer.length > 0 ? this.busyUntil : undefined;
  }

  powerOn(): void {
    [this.isRunning, this.buffer, this.log] = [true, [], undefined];
    [this.terminal, this.directory, this.baud] = [
      new Terminal(this, runCommand),
      this.card.root,
      this.config.baud,
    ];
    this.print("1");
    if (this.options.hasCard === false) return this.halt("Error card.init");
    this.print("2");
    const saved = this.card.root.file("config.txt");
    if (saved) this.config = parseConfig(saved.bytes, this.firmware).config;
    else this.saveConfig();
    this.baud = this.config.baud;
    if (this.config.mode === 2) this.print(">");
    else this.startLogging(this.ownLogName(), true);
  }

  /** What has not been committed is lost. */
  powerOff(now: number): void {
    this.advance(now);
    this.syncIfIdle(now);
    this.log?.file.resize(this.log.committed);
    this.halt("");
  }

  /** Bytes that the host starts to send at `now`. */
  receive(bytes: Uint8Array, now: number): void {
    const capacity = keepsEscape(this.firmware) ? 750 : 512;
    for (const byte of bytes) {
      const at = (this.lineFreeAt = Math.max(now, this.lineFreeAt) + 10_000 / this.baud);
      this.advance(at);
      if (!this.isRunning) return;
      this.syncIfIdle(at);
      if (this.buffer.length === 0) this.busyUntil = Math.max(this.busyUntil, at);
      if (this.buffer.length < capacity) this.buffer.push(byte);
      else this.overruns++;
      this.advance(at);
    }
  }

  advance(now: number): void {
    while (this.buffer.length > 0 && this.busyUntil <= now) {
      if (this.log) this.record(this.buffer.splice(0, CHUNK_BYTES), this.log);
      else this.terminal.key(this.buffer.splice(0, 1)[0]);
    }
  }

  print(text: string | Buffer): void {
    if (text.length > 0)
      this.output(typeof text === "string" ? Buffer.from(text, "latin1") : Buffer.from(text), this.baud);
  }

  halt(text: string): void {
    this.print(text);
    [this.isRunning, this.buffer, this.log] = [false, [], undefined];
  }

  saveConfig(): void {
    const file = this.card.open(this.card.root, "config.txt");
    file?.resize(0);
    file?.write(formatConfig(this.config, this.firmware));
  }

  startLogging(name: string, isOwn = false): void {
    const file = this.card.open(this.directory, name);
    if (!file) return this.halt("Error file.open");
    if (this.config.mode === ROTATE) file.resize(0);
    this.log = { file, committed: file.size, escapes: 0, syncedAt: this.busyUntil, isOwn };
    this.print("<");
  }

  private ownLogName(): string {
    if (this.config.mode === 1) return "SEQLOG00.TXT";
    const isRotating = this.config.mode === ROTATE;
    const nameOf = (number: number): string => `LOG${String(number).padStart(5, "0")}.TXT`;
    let number = isRotating
      ? this.nextLogNumber % (this.config.maxFileNumber + 1)
      : Math.max(0, this.nextLogNumber - 1);
    while (!isRotating && this.card.root.file(nameOf(number))?.size) number++;
    this.nextLogNumber = number + 1;
    return nameOf(number);
  }

  /** With no input waiting, the firmware commits the file and forgets a part of the escape sequence. */
  private syncIfIdle(now: number): void {
    const { log } = this;
    if (!log || this.buffer.length > 0 || now < this.busyUntil || now - log.syncedAt <= SYNC_INTERVAL_MS)
      return;
    Object.assign(log, { committed: log.file.size, escapes: 0, syncedAt: now });
  }

  private record(chunk: number[], log: NonNullable<SimulatedOpenLog["log"]>): void {
    const { escape, escapeCount, mode, maxFileSize } = this.config;
    const { stallMs = 150, stallEveryBytes = 32_768, lacksCommands } = this.options;
    const needed = escapeCount === 0 || lacksCommands ? Infinity : escapeCount;
    // A chunk is examined only if it starts with the escape byte.
    if (chunk[0] !== escape) log.escapes = 0;
    else
      for (const byte of chunk) if (log.escapes < needed) log.escapes = byte === escape ? log.escapes + 1 : 0;
    log.file.write(chunk);
    this.busyUntil += CHUNK_MS;
    this.bytesSinceStall += chunk.length;
    if (this.bytesSinceStall >= stallEveryBytes)
      [this.busyUntil, this.bytesSinceStall] = [this.busyUntil + stallMs, 0];

    const hasEscaped = log.escapes >= needed;
    if (!hasEscaped && !(mode === ROTATE && log.file.size >= maxFileSize * 2 ** 20)) return;
    if (hasEscaped && !keepsEscape(this.firmware)) log.file.resize(Math.max(0, log.file.size - escapeCount));
    this.log = undefined;
    this.print("~");
    if (!hasEscaped && log.isOwn) this.startLogging(this.ownLogName(), true);
    else this.terminal.prompt(true);
  }
}
