/** A packet log's record of the longest frame fits, in UTF-16 too. */
const LONGEST_LINE = 65536;
const MARK = /^(?:\xef\xbb\xbf|[\xfe\xff]{1,2})/;

/** Collects one line of 8-bit text or UTF-16. Only its ASCII characters matter. */
export class LineBuffer {
  length = 0;
  private bytes = Buffer.alloc(0);
  private zeros = 0;

  get isFull(): boolean {
    return this.length === LONGEST_LINE;
  }

  add(byte: number): void {
    if (this.length === this.bytes.length)
      this.bytes = Buffer.concat([this.bytes], Math.max(256, 2 * this.length));
    this.bytes[this.length++] = byte;
    if (byte === 0) this.zeros++;
  }

  clear(): void {
    this.length = this.zeros = 0;
  }

  text(): string {
    const text = this.bytes.toString("latin1", 0, this.length);
    // A stray zero is noise, and must stay to spoil the sentence that it fell into.
    const narrow = 3 * this.zeros >= this.length ? text.replaceAll("\0", "") : text;
    // Text copied from a web page has no-break spaces.
    return narrow.replace(MARK, "").replace(/\xc2?\xa0/g, " ");
  }
}
