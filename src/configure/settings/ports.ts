import { findKey } from "../../protocol/ubx/keys/keys";
import { PORTS, type Port } from "../../protocol/ubx/keys/message-rates";
import type { Change, CurrentSettings } from "./current-settings";
import { OUTPUT_PROTOCOLS, PROTOCOLS, type Protocol } from "./choices";

export type Direction = "in" | "out";
export type Switches = Partial<Record<Protocol, boolean>>;

const KEY_ITEMS = { UBX: "UBX", NMEA: "NMEA", RTCM2: "RTCM2X", RTCM3: "RTCM3X", SPARTN: "SPARTN" };
const MASK_FIELDS = { UBX: "Ubx", NMEA: "Nmea", RTCM2: "Rtcm", RTCM3: "Rtcm3", SPARTN: undefined };
const FIRST_PROTOCOL_WITH_RTCM3 = 20;

export function protocolKey(port: Port, direction: Direction, protocol: Protocol): string {
  return `CFG-${port}${direction.toUpperCase()}PROT-${KEY_ITEMS[protocol]}`;
}

export function protocolsFor(direction: Direction): readonly Protocol[] {
  return direction === "in" ? PROTOCOLS : OUTPUT_PROTOCOLS;
}

/** Which protocols are on. Those that the port does not have are absent. */
export async function readProtocols(
  view: CurrentSettings,
  port: Port,
  direction: Direction,
): Promise<Switches> {
  const switches: Switches = {};
  if (view.hasKeys) {
    const keyOf = (protocol: Protocol) => protocolKey(port, direction, protocol);
    const declared = protocolsFor(direction).filter((protocol) => findKey(keyOf(protocol)));
    const values = await view.keysOfGroup(declared.map(keyOf));
    for (const protocol of declared)
      if (values[keyOf(protocol)] !== undefined) switches[protocol] = values[keyOf(protocol)] === 1;
    return switches;
  }
  const fields = await view.message("CFG-PRT", [PORTS.indexOf(port)]);
  const mask: Record<string, boolean> | undefined = fields?.[`${direction}ProtoMask`];
  for (const protocol of protocolsFor(direction)) {
    const isTooNew = protocol === "RTCM3" && view.protocolVersion < FIRST_PROTOCOL_WITH_RTCM3;
    const field = MASK_FIELDS[protocol];
    if (mask && field && !isTooNew) switches[protocol] = mask[direction + field];
  }
  return switches;
}

export async function setProtocols(
  view: CurrentSettings,
  port: Port,
  direction: Direction,
  wanted: Switches,
): Promise<Change[]> {
  const present = await readProtocols(view, port, direction);
  const lack = `has no ${port}`;
  if (Object.keys(present).length === 0) throw view.refusal(lack);
  const absent = PROTOCOLS.filter((protocol) => wanted[protocol] && present[protocol] === undefined);
  if (absent.length > 0) throw view.refusal(`has no ${absent.join(" or ")} ${direction}put on ${port}`);
  const settable = PROTOCOLS.filter((protocol) => protocol in wanted && protocol in present);
  if (view.hasKeys) {
    const keys = settable.map(
      (protocol) => [protocolKey(port, direction, protocol), wanted[protocol]] as const,
    );
    return view.setKeys(Object.fromEntries(keys), lack);
  }
  return view.edit("CFG-PRT", [PORTS.indexOf(port)], lack, (fields) => {
    const mask: Record<string, boolean | undefined> = fields[`${direction}ProtoMask`];
    for (const protocol of settable) mask[`${direction}${MASK_FIELDS[protocol]}`] = wanted[protocol];
  });
}

export async function readBaud(view: CurrentSettings, uart: Port): Promise<number | undefined> {
  if (view.hasKeys) return view.key(`CFG-${uart}-BAUDRATE`);
  const fields = await view.message("CFG-PRT", [PORTS.indexOf(uart)]);
  return fields && "baudRate" in fields ? fields.baudRate : undefined;
}

export function setBaud(view: CurrentSettings, uart: Port, baud: number): Promise<Change[]> {
  const lack = `has no ${uart}`;
  if (view.hasKeys) return view.setKeys({ [`CFG-${uart}-BAUDRATE`]: baud }, lack);
  return view.edit("CFG-PRT", [PORTS.indexOf(uart)], lack, (fields) =>
    Object.assign(fields, { baudRate: baud }),
  );
}

/** The command that takes `change` back, given the plan for the former state. */
export async function undoOf(
  view: CurrentSettings,
  change: Change,
  back: (view: CurrentSettings) => Promise<Change[]>,
): Promise<Buffer | undefined> {
  const after = view.forDryRun();
  after.assume(change);
  return (await back(after)).at(0)?.frame;
}
