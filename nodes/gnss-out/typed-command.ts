import { doubtful } from "../shared/status";
import { checksumFault } from "../shared/stream-check";
import type { InputFault } from "../shared/wiring";

const USE_SEND = 'Give it to ubx-config with the action "send"';
const status = doubtful("sent as plain text");

/** Why a receiver will ignore this text, if it looks like a command that someone has typed. */
export function typedCommandFault(text: string): InputFault | undefined {
  if (/^[\s[{"']*(0x|\\x)?b5[\s,:-]*(0x|\\x)?62/i.test(text)) {
    const advice = `This text spells a UBX frame in hex. It was sent as letters, which the receiver ignores. ${USE_SEND}, which turns hex into bytes.`;
    return { kind: "hex", status, text: advice };
  }
  if (/^\s*!?(UBX[ -])?(CFG|MON|NAV|RXM)-[A-Z]/.test(text)) {
    const advice =
      "This text names a UBX message or setting. It was sent as letters, which the receiver ignores. Use ubx-config or ubx-encode.";
    return { kind: "name", status, text: advice };
  }
  const fault = checksumFault(/^\s*PUBX,/.test(text) ? `$${text.trim()}` : text);
  if (!fault) return undefined;
  const advice = `${fault.text} It was sent as it is, and a receiver is likely to ignore it. ${USE_SEND}, which adds a missing checksum and the line ending.`;
  return { kind: fault.kind, status, text: advice };
}
