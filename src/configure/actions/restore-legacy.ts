import type { Frame } from "../../protocol/frame";
import { ubxPayload } from "../../protocol/ubx/frame";
import { PORTS } from "../../protocol/ubx/keys/message-rates";
import { changeBaud, isOnUart } from "../baud-change";
import type { Target } from "../target";
import { replyTo } from "../command-outcome";
import { asCommand, readSetting } from "./legacy-settings";
import { ownPort } from "./own-port";
import { CUTS_LINK, NO_SUCH_SETTING, refused, type Verdict } from "./restore-report";
import type { FileLine } from "./ucenter-file";

/** The bits of CFG-PRT's `mode` that our end relies on: a UART's framing, and the I2C address. */
const LINK_MODE = { I2C: 0xfe, UART1: 0x3cc0, UART2: 0x3cc0, USB: 0, SPI: 0 };

interface PortSettings {
  mode: number;
  baud: number;
  speaksUbx: boolean;
}

/** Undefined unless the frame sets the port that we are connected to. */
function ownPortSettings(target: Target, { name, raw }: Frame): PortSettings | undefined {
  const [payload, port] = [ubxPayload(raw), ownPort(target)];
  if (name !== "CFG-PRT") return undefined;
  // One message may set several ports.
  for (let at = 0; at + 20 <= payload.length; at += 20) {
    if (PORTS[payload[at]] !== port) continue;
    return {
      mode: payload.readUInt32LE(at + 4) & LINK_MODE[port],
      baud: payload.readUInt32LE(at + 8),
      speaksUbx: (payload[at + 12] & payload[at + 14] & 1) === 1,
    };
  }
  return undefined;
}

/** Ports come last, and ours last of all, unless it gets faster: the file's messages may need that rate. */
export function inRestoreOrder(target: Target, lines: FileLine[]): FileLine[] {
  const rank = ({ frame }: FileLine): number => {
    const own = ownPortSettings(target, frame);
    if (own) return isOnUart(target) && own.baud > (target.receiver.baud ?? Infinity) ? 0 : 3;
    return frame.name === "CFG-PRT" || frame.name === "CFG-USB" ? 2 : 1;
  };
  return [...lines].sort((a, b) => rank(a) - rank(b));
}

/** Sends only what differs, since some settings restart the receiver's tracking or its survey. */
export async function restoreSetting(target: Target, given: Frame): Promise<Verdict> {
  const setting = asCommand(given);
  const present = await readSetting(target, setting);
  if (present?.raw.equals(setting.raw)) return { result: "unchanged" };
  const wanted = ownPortSettings(target, setting);
  if (wanted) {
    const now = present && ownPortSettings(target, present);
    if (!wanted.speaksUbx || (now && wanted.mode !== now.mode)) return CUTS_LINK;
    if (isOnUart(target) && wanted.baud !== now?.baud) {
      const { reason } = await changeBaud(target, wanted.baud, setting.raw, present?.raw);
      return reason ? refused(reason) : { result: "restored" };
    }
  }
  const { result } = await replyTo(
    target.receiver,
    { frame: setting.raw, expect: "ack", retries: 2 },
    `the restoring of ${setting.name}`,
  );
  if (result !== "refused") return { result: "restored" };
  return present ? refused("the receiver does not take these values") : NO_SUCH_SETTING;
}
