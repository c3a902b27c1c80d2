import { GnssError, quote } from "../common/errors";
import { finite, known } from "../common/values";

export interface Reply {
  ok: boolean;
  body: string;
}

export interface Entry {
  name: string;
  type: "file" | "directory";
  size?: number;
}

/** Enough for the listing of a card with every log number in use. */
const LONGEST_REPLY = 4 << 20;

export function badReply(command: string, text: string): GnssError {
  return new GnssError(
    "BAD_REPLY",
    `The OpenLog answered "${command}" with ${quote(text)}. Check its power, the wiring and the baud rate.`,
  );
}

/** The error that stands in `text`, if it is one after which the unit halts. */
export function haltIn(text: string): GnssError | undefined {
  const what = /Error (card|volume|root)\.init|Error file\.open/.exec(text)?.[0];
  if (what === undefined) return undefined;
  return new GnssError(
    what.endsWith("init") ? "NO_CARD" : "HALTED",
    `The OpenLog has halted with "${what}". Put in a FAT16 or FAT32 card with room, and switch it off and on.`,
  );
}

/** How long the echo, if there is one, and the line ending before a reply's body are; undefined if more must come. */
export function headLength(command: string, text: string): number | undefined {
  const heads = ["\r\n", `${command}\r\r\n`];
  const head = heads.find((each) => text.startsWith(each));
  if (head !== undefined) return head.length;
  if (heads.some((each) => each.startsWith(text))) return undefined;
  throw haltIn(text) ?? badReply(command, text);
}

/** Gathers the text reply to one command, in any chunking, with echo and verbose on or off. */
export class ReplyReader {
  private text = "";
  private tail = "";
  private head?: number;

  constructor(private readonly command: string) {}

  push(bytes: Buffer): Reply | undefined {
    const more = bytes.toString("latin1");
    this.text += more;
    this.tail = (this.tail + more).slice(-40);
    if (this.text.length > LONGEST_REPLY) throw badReply(this.command, this.text);
    this.head ??= headLength(this.command, this.text);
    if (this.head === undefined) return undefined;
    const halt = haltIn(this.tail);
    if (halt) throw halt;
    // The help text holds ">" too, but never at the start of a line.
    if (this.tail.endsWith("!>")) return { ok: false, body: this.text.slice(this.head, -2) };
    return /[\r\n]>$/.test(this.tail) ? { ok: true, body: this.text.slice(this.head, -1) } : undefined;
  }
}

/** The entries of the listed directory itself. Those of its subdirectories are indented, and left out. */
export function parseListing(body: string): Entry[] {
  const lines = body.split("\r\n").filter((line) => !/^(Volume is | |$)/.test(line));
  return lines.map((line): Entry => {
    const directory = /^(.+)\/ *$/.exec(line);
    if (directory) return { name: directory[1], type: "directory" };
    const file = /^(.{0,11}\S) +(\d{1,10})$/.exec(line);
    if (!file) throw badReply("ls", line);
    return { name: file[1], type: "file", size: Number(file[2]) };
  });
}

export function parseVersion(body: string): string {
  const version = /OpenLog v(\d+\.\d+)/.exec(body)?.[1];
  if (version === undefined) throw badReply("?", body);
  return version;
}

export function parseCard(body: string): object {
  const field = (label: string): string | undefined =>
    new RegExp(`^${label}: *(.+)$`, "im").exec(body)?.[1].trim();
  const size = /^(\d{1,12}) ([KM])B$/.exec(field("Card Size") ?? "");
  const made = /^(\d\d?)\/(\d{4})$/.exec(field("Manufacturing date") ?? "");
  return known({
    type: field("Card type"),
    manufacturer: finite(parseInt(field("Manufacturer ID") ?? "", 16)),
    oem: field("OEM ID"),
    product: field("Product"),
    version: field("Version"),
    serialNumber: finite(Number(field("Serial number"))),
    manufactured: made ? `${made[2]}-${made[1].padStart(2, "0")}` : undefined,
    megabytes: size ? Math.round(Number(size[1]) / (size[2] === "K" ? 1024 : 1)) : undefined,
  });
}
