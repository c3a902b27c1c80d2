import { asGnssError, GnssError } from "../common/errors";
import { dataLost, type Card } from "./card";
import { readPath, type CardPath } from "./paths";

const HIGHEST_NUMBER = 65_533;
const numbered = (number: number): string => `LOG${String(number).padStart(5, "0")}.TXT`;

/** The file that the stream goes to, over the commands that interrupt it. */
export class LogFile {
  /** The file in use, once there is one. */
  path?: CardPath;
  /** What its size should be. */
  size = 0;
  /** The file that has been opened, until its size has been checked. `invalidate` leaves it. */
  private unchecked?: CardPath;

  /** Without a `named` file, logs are numbered as the unit's own are. */
  constructor(
    private readonly card: Card,
    private named: CardPath | undefined,
    private readonly report: (error: GnssError) => void,
  ) {}

  /** The card may be another one now, where the same number is someone else's log. */
  invalidate(): void {
    this.path = undefined;
  }

  async switchTo(named: CardPath | undefined): Promise<void> {
    await this.openAt(named ?? (await this.nextNumbered()));
    this.named = named;
  }

  async open(): Promise<void> {
    const resumable = this.card.isRotating ? undefined : this.path;
    await this.openAt(this.named ?? resumable ?? (await this.nextNumbered()));
  }

  /** In rotate mode the unit leaves a file that is full, and would take what follows for commands. */
  hasRoomFor(bytes: number): boolean {
    const { isRotating, config } = this.card;
    return !isRotating || this.size === 0 || this.size + bytes < (config?.maxFileSize ?? 0) * 2 ** 20;
  }

  /** An overrun is silent, so the size is the only sign of one. */
  async close(): Promise<void> {
    await this.card.shell.stopLogging();
    if (!this.path) return;
    const expected = this.size + this.card.escapeBytesInFile;
    this.size = await this.card.size(this.path);
    this.unchecked = undefined;
    if (this.size < expected) this.report(dataLost(this.path, expected - this.size));
  }

  /** Checks a log that ended without `close`: by an unplug, a restart or a failed command. */
  async checkInterrupted(): Promise<void> {
    const { unchecked: path, size: expected } = this;
    if (!path) return;
    this.size = await this.card.size(path).catch((error: unknown) => {
      // Another card says nothing about the file.
      if (["NOT_FOUND", "BAD_NAME"].includes(asGnssError(error).code)) return expected;
      throw error;
    });
    this.unchecked = undefined;
    if (this.size >= expected) return;
    const advice =
      "The OpenLog lost its power or its connection while it was logging, or the card was changed. " +
      'Check the wiring, and send "flush" before you unplug it.';
    this.report(dataLost(path, expected - this.size, advice));
  }

  private async openAt(path: CardPath): Promise<void> {
    this.size = await this.card.open(path);
    this.path = this.unchecked = path;
  }

  private async nextNumbered(): Promise<CardPath> {
    const sizes = new Map<number, number | undefined>();
    let highest = -1;
    for (const { name, size } of await this.card.list([])) {
      const digits = /^LOG(\d{5})\.TXT$/i.exec(name)?.[1];
      if (digits === undefined) continue;
      sizes.set(Number(digits), size);
      highest = Math.max(highest, Number(digits));
    }
    // An empty one is the file that the unit opened for itself when it started.
    let number = sizes.get(highest) === 0 ? highest : highest + 1;
    if (number > HIGHEST_NUMBER) for (number = 0; sizes.has(number);) number++;
    if (number <= HIGHEST_NUMBER) return readPath(numbered(number));
    throw new GnssError("CARD_FULL", "Every log number is in use. Remove some logs, or name a file.");
  }
}
