import { GnssError } from "../../common/errors";
import { keyIdOf } from "../../protocol/ubx/keys/keys";
import { PORTS, type Port } from "../../protocol/ubx/keys/message-rates";
import { changeBaud, isOnUart, uartOf } from "../baud-change";
import { keyName, valsetFrames, type KeyPair } from "../key-store";
import type { Target } from "../target";

/** 8N1 on the usual pins, which is all that our serial link speaks. */
const NEEDED_OF_UART = { STOPBITS: 1, DATABITS: 0, PARITY: 0, REMAP: 0 };

export function ownPort({ identity }: Target): Port {
  return identity.port ?? "UART1";
}

/** The key of the baud rate that our own bytes travel at, if they pass through a UART. */
export function ownBaudKey(target: Target): number | undefined {
  return isOnUart(target) ? keyIdOf(`CFG-${uartOf(target)}-BAUDRATE`) : undefined;
}

export function isPortKey(id: number): boolean {
  return /^CFG-(I2C|SPI|UART\d|USB)(INPROT|OUTPROT)?-/.test(keyName(id));
}

/** Whether, with this value, the receiver would no longer hear or answer us. `present` is the value in RAM. */
export function cutsLink(target: Target, [id, value]: KeyPair, present?: Buffer): boolean {
  if (present?.equals(value)) return false;
  // If the receiver has not named our port, it may be any.
  const ports = target.identity.port ? [target.identity.port] : PORTS;
  return ports.some((port) => cutsPort(`CFG-${port}`, keyName(id), value));
}

function cutsPort(port: string, name: string, value: Buffer): boolean {
  if ([`${port}-ENABLED`, `${port}INPROT-UBX`, `${port}OUTPROT-UBX`].includes(name)) return value[0] === 0;
  if (name === `${port}-ADDRESS`) return true;
  return Object.entries(NEEDED_OF_UART).some(
    ([item, needed]) => name === `${port}-${item}` && value[0] !== needed,
  );
}

/** Sets our port's baud key in RAM and follows the receiver. Resolves with the reason if that fails. */
export async function followBaudKey(target: Target, [id, value]: KeyPair): Promise<string | undefined> {
  const frameOf = (bytes: Buffer): Buffer => valsetFrames([[id, bytes]])[0];
  const before = Buffer.alloc(4);
  before.writeUInt32LE(target.receiver.baud ?? 0);
  const undo = target.receiver.baud === undefined ? undefined : frameOf(before);
  return (await changeBaud(target, value.readUInt32LE(), frameOf(value), undo)).reason;
}

export function needKeys({ identity }: Target, what: string): void {
  if (identity.configuration === "keys") return;
  throw new GnssError(
    "UNSUPPORTED",
    `${identity.model} has no configuration keys, which ${what} needs. Use the action apply, or poll and send with the older CFG messages.`,
  );
}
