/** ubxtool's longest line is about 600 characters. */
const LONGEST_LINE = 4096;
const HEX_DATA = /^\?DEVICE=\{.*"hexdata":"((?:[0-9a-f]{2})+)"/i;

/** Over TCP, ubxtool takes the server for gpsd: it reads raw frames, but writes them as hex in lines of JSON. */
export class UbxtoolLines {
  private rest = "";

  static startsWithGreeting(bytes: Buffer): boolean {
    return bytes.toString("latin1", 0, 7) === "?WATCH=";
  }

  /** The bytes meant for the receiver. A line that is neither such data nor a greeting stays as it is. */
  push(bytes: Buffer): Buffer {
    const lines = (this.rest + bytes.toString("latin1")).split(/(?<=\n)/);
    const last = lines[lines.length - 1];
    this.rest = last.endsWith("\n") || last.length > LONGEST_LINE ? "" : lines.pop()!;
    return Buffer.concat(lines.filter((line) => !line.startsWith("?WATCH=")).map(unwrap));
  }
}

function unwrap(line: string): Buffer {
  const hex = line.length <= LONGEST_LINE ? HEX_DATA.exec(line)?.[1] : undefined;
  return hex === undefined ? Buffer.from(line, "latin1") : Buffer.from(hex, "hex");
}
