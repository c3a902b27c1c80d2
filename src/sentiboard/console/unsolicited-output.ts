import { Alarm } from "../../common/timing";
import { plainText } from "./terminal";

const GATHER_MS = 250;
const MAX_BYTES = 16_384;

/** Gathers what the board prints by itself into a few texts a second, so that debug output floods no flow. */
export class UnsolicitedOutput {
  private output = "";
  private droppedBytes = 0;
  private readonly alarm = new Alarm(() => this.flush());

  constructor(private readonly deliver: (text: string, droppedBytes: number) => void) {}

  add(bytes: Buffer): void {
    const kept = bytes.toString("latin1", 0, MAX_BYTES - this.output.length);
    this.output += kept;
    this.droppedBytes += bytes.length - kept.length;
    if (!this.alarm.isSet) this.alarm.set(GATHER_MS);
  }

  close(): void {
    this.alarm.clear();
  }

  private flush(): void {
    const { output, droppedBytes } = this;
    // A line that is still arriving waits one more round.
    const cut = (droppedBytes === 0 && output.lastIndexOf("\n") + 1) || output.length;
    [this.output, this.droppedBytes] = [output.slice(cut), 0];
    if (this.output) this.alarm.set(GATHER_MS);
    const text = plainText(output.slice(0, cut)).trim();
    if (text) this.deliver(text, droppedBytes);
  }
}
