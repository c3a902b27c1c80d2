// SatPulse's packet log: one JSON object for each packet, with its bytes in "bin" (hex) or "ascii".

import { parseJson } from "../../common/settings";
import { isRecord } from "../../common/values";

const CONTENT_KEY = /"(?:bin|ascii)"\s*:\s*"/;
const MEMBER_LINE = /^\s*"\w+"\s*:/;
const LONGEST_RECORD = 65536;
const NO_BYTES = Buffer.alloc(0);

export function hasPacket(text: string): boolean {
  return CONTENT_KEY.test(text);
}

/** What the receiver sent. It is empty for a packet that was sent to the receiver. */
export function packetOf(record: unknown): Buffer | undefined {
  if (!isRecord(record)) return undefined;
  const { bin, ascii, out } = record;
  if (typeof bin === "string" && bin !== "") return out === true ? NO_BYTES : Buffer.from(bin, "hex");
  if (typeof ascii === "string") return out === true ? NO_BYTES : Buffer.from(ascii, "latin1");
  return undefined;
}

export function packetOfLine(line: string): Buffer | undefined {
  const record = line.slice(line.indexOf("{"), line.lastIndexOf("}") + 1);
  // Taking out a member by hand leaves its comma.
  return packetOf(parseJson(record.replace(/,\s*\}$/, "}")));
}

/** Reads the records, also those that a tool such as jq has spread over several lines. */
export class PacketLog {
  private members = "";

  /** Undefined if the line is no part of a packet log. */
  read(line: string): Buffer | undefined {
    const { members } = this;
    this.members = "";
    if (MEMBER_LINE.test(line)) {
      if (members.length < LONGEST_RECORD) this.members = members + line;
      return NO_BYTES;
    }
    if (members !== "" && line.trimStart().startsWith("}")) return packetOfLine(`{${members}}`);
    // A record that is cut short may have lost its "out", so nothing of it is used.
    return hasPacket(line) ? (packetOfLine(line) ?? NO_BYTES) : undefined;
  }
}
