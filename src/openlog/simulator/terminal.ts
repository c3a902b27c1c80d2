import type { CommandTarget } from "./command-target";

const LINE_BYTES = 29;

/** The simulated unit's line editor. Commands that ask for more input take the next line or key. */
export class Terminal {
  /** `eem on`: a ^Z before each prompt. */
  hasEndMarks = false;
  private line = "";
  private lineLimit = LINE_BYTES;
  private takeLine?: (line: string) => void;
  private takeKey?: (key: string) => void;

  /** `runCommand` gives whether it succeeded, or nothing if no prompt follows yet. */
  constructor(
    readonly unit: CommandTarget,
    private readonly runCommand: (terminal: Terminal, words: string[]) => boolean | undefined,
  ) {}

  prompt(isOk: boolean): void {
    this.unit.print(`${this.hasEndMarks ? "\x1a" : ""}${isOk ? "" : "!"}>`);
  }

  /** Texts that `verbose off` drops. */
  printVerbose(text: string): void {
    if (this.unit.config.verbose) this.unit.print(text);
  }

  askLine(take: (line: string) => void, limit = LINE_BYTES): void {
    [this.takeLine, this.lineLimit] = [take, limit];
  }

  askKey(take: (key: string) => void): void {
    this.takeKey = take;
  }

  key(byte: number): void {
    const { unit, takeKey } = this;
    const key = String.fromCharCode(byte);
    this.takeKey = undefined;
    if (takeKey) return takeKey(key);
    if (key === "\b" || key === "\x7f") {
      if (this.line !== "") unit.print("\b \b");
      this.line = this.line.slice(0, -1);
      return;
    }
    if (unit.config.echo) unit.print(key);
    if (key === "\r") unit.print("\r\n");
    else if (key !== "\n") this.line += key;
    if (key === "\r" || this.line.length >= this.lineLimit) this.endLine();
  }

  private endLine(): void {
    const { line, takeLine } = this;
    [this.line, this.takeLine, this.lineLimit] = ["", undefined, LINE_BYTES];
    if (takeLine) return takeLine(line);
    const isOk = line === "" || this.runCommand(this, line.split(" ").slice(0, 5));
    if (isOk !== undefined) this.prompt(isOk);
  }
}
