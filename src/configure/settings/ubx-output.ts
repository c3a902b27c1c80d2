// A port without UBX output still obeys, but gives no ACK and no answer. This is the way in and out.
import { encodeUbx } from "../../protocol/ubx/encode";
import { PORTS, type Port } from "../../protocol/ubx/keys/message-rates";
import { transitMs, VERSION_POLL } from "../../receiver/commands";
import type { CommandPort, Identity } from "../target";
import { outcomeOf } from "../command-outcome";
import { protocolKey, setProtocols, undoOf } from "./ports";
import type { Change, CurrentSettings } from "./current-settings";

const QUIET_MS = 400;
/** About what a receiver may have queued ahead of an answer. */
const BACKLOG_BYTES = 600;
const MODE_8N1 = 0x08c0;
const USUAL_I2C_ADDRESS = 0x42;

/** For each receiver whose UBX output we disabled, the command that brings UBX back and changes nothing else. */
const undoCommands = new WeakMap<CommandPort["options"], Buffer>();

export function wasUbxOutputDisabled({ options }: CommandPort): boolean {
  return undoCommands.has(options);
}

export async function speaksUbx(receiver: CommandPort, retries = 1): Promise<boolean> {
  const timeoutMs = QUIET_MS + transitMs(BACKLOG_BYTES, receiver.baud ?? 9600);
  const { result } = await outcomeOf(
    receiver,
    { frame: VERSION_POLL, expect: "answer", retries, timeoutMs },
    "the version poll",
  );
  if (result === "answered") undoCommands.delete(receiver.options);
  return result === "answered";
}

/** Sends a change that ends UBX output on our port. Silence is the only proof that it took. */
export async function disableUbxOutput(view: CurrentSettings, change: Change): Promise<boolean> {
  const { receiver } = view.target;
  const undo = await undoOf(view, change, (after) => setProtocols(after, view.port, "out", { UBX: true }));
  const { result } = await outcomeOf(
    receiver,
    {
      frame: change.frame,
      expect: "ack",
      timeoutMs: QUIET_MS,
    },
    "the change of protocols",
  );
  if (result === "refused" || (await speaksUbx(receiver))) return false;
  if (undo) undoCommands.set(receiver.options, undo);
  return true;
}

/**
 * Switches UBX output on for a receiver that answers nothing, and resolves whether it answers now.
 * Without an identity it tries the likely ports in both generations' ways. The older way cannot read first,
 * so unless we disabled the output ourselves, it also sets that port's other protocols to their defaults.
 */
export async function restoreUbxOutput(receiver: CommandPort, identity?: Identity): Promise<boolean> {
  const undo = undoCommands.get(receiver.options);
  for (const frame of [...(undo ? [undo] : []), ...guesses(receiver, identity)]) {
    await outcomeOf(receiver, { frame, expect: "none" }, "the change of protocols");
    if (await speaksUbx(receiver, identity || undo ? 1 : 0)) return true;
  }
  return false;
}

function guesses({ baud, options }: CommandPort, identity?: Identity): Buffer[] {
  // USB comes first, since a wrong guess at UART1 would set its baud rate.
  const { i2cAddress } = options.transport;
  const known = i2cAddress === undefined ? identity?.port : "I2C";
  const ports: Port[] = known ? [known] : ["USB", "UART1", "UART2"];
  const byKey = ports.map((port) =>
    encodeUbx("CFG-VALSET", { layers: { ram: true }, cfgData: { [protocolKey(port, "out", "UBX")]: true } }),
  );
  const isRtcm3 = (identity?.protocolVersion ?? 0) >= 20;
  const masks = {
    inProtoMask: { inUbx: true, inNmea: true, inRtcm: !isRtcm3, inRtcm3: isRtcm3 },
    outProtoMask: { outUbx: true, outNmea: true },
  };
  const byMessage = ports.flatMap((port) => {
    const portID = PORTS.indexOf(port);
    if (port === "USB") return [encodeUbx("CFG-PRT", { portID, ...masks })];
    if (port === "I2C")
      return [
        encodeUbx("CFG-PRT", { portID, mode: { slaveAddr: i2cAddress ?? USUAL_I2C_ADDRESS }, ...masks }),
      ];
    if (port === "SPI" || baud === undefined || (port === "UART2" && !known)) return [];
    return [encodeUbx("CFG-PRT", { portID, mode: MODE_8N1, baudRate: baud, ...masks })];
  });
  if (!identity) return [...byKey, ...byMessage];
  return identity.configuration === "keys" ? byKey : byMessage;
}
