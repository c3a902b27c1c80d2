import { known } from "../common/values";
import { GNSS_ID, SYSTEM_ALIASES, type System } from "../protocol/systems";
import type { UbxFields } from "../protocol/ubx/catalogue";
import { readUbx } from "../protocol/ubx/decode";
import { VERSION_POLL } from "../receiver/commands";
import { findPort } from "./find-port";
import type { CommandPort, Identity } from "./target";
import { noReply, replyTo } from "./command-outcome";

/** By `hwVersion`. */
const GENERATIONS: Record<string, string | undefined> = {
  "00040001": "ANTARIS 4",
  "00040005": "u-blox 5",
  "00040007": "u-blox 6",
  "00070000": "u-blox 7",
  "00080000": "u-blox M8",
  "00190000": "u-blox 9",
  "000A0000": "u-blox 10",
  "000B0000": "u-blox X20",
};

/** Up to u-blox 7, firmware need not state its protocol version, which follows from its own major version. */
const OLD_HARDWARE = /^000[47]/;
const PROTOCOL_OF_FIRMWARE: Record<string, number | undefined> = { 4: 10, 5: 11, 6: 12, 7: 13, 1: 14 };

function impliedProtocol(swVersion: string, hwVersion: string): number | undefined {
  const [, major = "", minor] = /(\d+)\.(\d\d)/.exec(swVersion) ?? [];
  const protocol = OLD_HARDWARE.test(hwVersion) ? PROTOCOL_OF_FIRMWARE[major] : undefined;
  return protocol && Number(`${protocol}.${minor}`);
}

/** The M8 ends at 23.01. The D9 correction receivers, from 24, have keys. */
const FIRST_PROTOCOL_WITH_KEYS = 24;

export function describeVersion({ swVersion, hwVersion, extension }: UbxFields<"MON-VER">): Identity {
  const stated = (label: string): string | undefined =>
    extension.map((line) => new RegExp(`^${label}[= ](.+)`).exec(line)?.[1].trim()).find(Boolean);
  const protocolVersion = Number(stated("PROTVER")) || impliedProtocol(swVersion, hwVersion);
  const generation = GENERATIONS[hwVersion.toUpperCase()] ?? "u-blox";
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
  // u-blox 6 and its forerunners list none.
  return listed.length > 0 ? listed : ["GPS", "SBAS"];
}

export async function identify(receiver: CommandPort): Promise<Identity> {
  const what = "the version poll";
  const { answer } = await replyTo(receiver, { frame: VERSION_POLL, expect: "answer", retries: 2 }, what);
  const version = answer && readUbx(answer, "MON-VER");
  if (!version) throw noReply("timeout", what);
  const identity = describeVersion(version);
  return known({ ...identity, port: await findPort({ receiver, identity }) });
}
