import { known } from "../../common/values";
import { GNSS_ID, SYSTEM_ALIASES, type System } from "../../protocol/systems";
import type { UbxFields } from "../../protocol/ubx/catalogue";
import { readUbx } from "../../protocol/ubx/decode";
import { encodeUbx } from "../../protocol/ubx/encode";
import { PORTS, type Port } from "../../protocol/ubx/keys/message-rates";
import { noVerdict } from "../commands";
import type { Receiver } from "../receiver";

export interface Identity {
  ublox: true;
  /** The module if the firmware names it, else the generation. */
  model: string;
  generation: string;
  firmware: string;
  hardware: string;
  protocolVersion?: number;
  /** `keys` for CFG-VALSET and its kin, `legacy` for the older CFG messages. */
  configuration: "keys" | "legacy";
  systems: System[];
  /** The receiver's port that we are connected to. */
  port?: Port;
}

/** By `hwVersion`. The protocol version is for old firmware that does not state its own. */
const HARDWARE: Record<string, { generation: string; protocolVersion?: number } | undefined> = {
  "00040005": { generation: "u-blox 5", protocolVersion: 11 },
  "00040007": { generation: "u-blox 6", protocolVersion: 13 },
  "00070000": { generation: "u-blox 7", protocolVersion: 14 },
  "00080000": { generation: "u-blox M8" },
  "00190000": { generation: "u-blox 9" },
  "000A0000": { generation: "u-blox 10" },
  "000B0000": { generation: "u-blox X20" },
};
/** The M8 ends at 23.01. The D9 correction receivers, from 24, have keys. */
const FIRST_PROTOCOL_WITH_KEYS = 24;

export function describeVersion({ swVersion, hwVersion, extension }: UbxFields<"MON-VER">): Identity {
  const stated = (label: string): string | undefined =>
    extension.map((line) => new RegExp(`^${label}[= ](.+)`).exec(line)?.[1].trim()).find(Boolean);
  const hardware = HARDWARE[hwVersion.toUpperCase()];
  const protocolVersion = Number(stated("PROTVER")) || hardware?.protocolVersion;
  const generation = hardware?.generation ?? "u-blox";
  return known({
    ublox: true,
    model: stated("MOD") ?? generation,
    generation,
    firmware: stated("FWVER") ?? swVersion,
    hardware: hwVersion,
    protocolVersion,
    configuration: (protocolVersion ?? 0) >= FIRST_PROTOCOL_WITH_KEYS ? "keys" : "legacy",
    systems: systemsIn(extension),
  });
}

function systemsIn(extension: string[]): System[] {
  const names: Record<string, System | undefined> = { ...SYSTEM_ALIASES };
  for (const system of Object.keys(GNSS_ID) as System[]) names[system.toLowerCase()] = system;
  const listed = extension
    .flatMap((line) => line.split(";"))
    .flatMap((word) => (Object.hasOwn(names, word.toLowerCase()) ? (names[word.toLowerCase()] ?? []) : []));
  return listed.length > 0 ? listed : ["GPS"];
}

export async function identify(receiver: Receiver): Promise<Identity> {
  const outcome = await receiver.commands.send({ frame: encodeUbx("MON-VER"), expect: "answer", retries: 2 });
  const version = outcome.answer && readUbx(outcome.answer, "MON-VER");
  if (!version) throw noVerdict(outcome.result === "link-down" ? "link-down" : "timeout", "the version poll");
  const identity = describeVersion(version);
  return known({ ...identity, port: await findPort(receiver, identity) });
}

async function findPort(receiver: Receiver, { protocolVersion = 0 }: Identity): Promise<Port | undefined> {
  const ask = async (name: string) =>
    (await receiver.commands.send({ frame: encodeUbx(name), expect: "answer" })).answer;
  if (protocolVersion < 34) {
    const answer = await ask("CFG-PRT");
    const settings = answer && readUbx(answer, "CFG-PRT");
    if (settings) return PORTS.at(settings.portID);
  }
  const answer = protocolVersion >= FIRST_PROTOCOL_WITH_KEYS ? await ask("MON-COMMS") : undefined;
  const outputPort = answer && readUbx(answer, "MON-COMMS")?.txErrors.outputPort;
  return outputPort ? PORTS.at(outputPort - 1) : undefined;
}
