import { UBX_MESSAGES } from "../../protocol/ubx/catalogue";
import { outputMessageNames, rateKeyOf } from "../../protocol/ubx/output-messages";
import { fixedSize, fixedSizeOf } from "../../protocol/ubx/sizes";
import { BAUD_RATES } from "../../receiver/link-watch";
import { isOnUart } from "../baud-change";
import { messageRate } from "./messages";
import { readPeriodMs } from "./navigation";
import { readBaud, readProtocols } from "./ports";
import { readSystems } from "./systems";
import type { CurrentSettings } from "./current-settings";
import { MAIN_SYSTEMS, type Protocol } from "./choices";
import { outputMessage } from "./readers";

/** Under an open sky. */
const SATELLITES_PER_SYSTEM = 10;
/** With the start and stop bits. */
const BITS_PER_BYTE = 10;
const SENTENCE_BYTES = 68;
const UBX_FRAMING_BYTES = 8;

/** The older generations take a poll for each message, so only the usual and the large ones are asked for. */
const WORTH_A_POLL: [firstProtocol: number, names: string[]][] = [
  [
    0,
    [
      "GGA",
      "GLL",
      "GSA",
      "GSV",
      "RMC",
      "VTG",
      "ZDA",
      "NAV-SOL",
      "NAV-POSLLH",
      "NAV-VELNED",
      "NAV-DOP",
      "NAV-SVINFO",
    ],
  ],
  [14, ["NAV-PVT"]],
  [15, ["NAV-SAT", "RXM-RAWX", "RXM-SFRBX", "RXM-MEASX"]],
  [20, ["1005", "1074", "1077", "1084", "1087", "1124", "1127"].map((type) => `RTCM3-${type}`)],
];

interface Sky {
  systems: number;
  /** Signals from each satellite. */
  bands: number;
}

function protocolOf(name: string): Protocol {
  const { classId } = outputMessage(name);
  return classId === 0xf5 ? "RTCM3" : classId >= 0xf0 ? "NMEA" : "UBX";
}

/** An estimate, for one epoch. */
function messageBytes(name: string, { systems, bands }: Sky): number {
  const satellites = systems * SATELLITES_PER_SYSTEM;
  if (name === "GSV") return systems * bands * Math.ceil(SATELLITES_PER_SYSTEM / 4) * SENTENCE_BYTES;
  if (name === "GSA" || name === "GRS") return systems * SENTENCE_BYTES;
  if (name === "PUBX-03") return 20 + 20 * satellites;
  if (name === "RXM-SFRBX") return 12 * satellites * bands;
  if (protocolOf(name) === "NMEA") return SENTENCE_BYTES;
  if (/^RTCM3-1(0[789]|12)4$/.test(name)) return 30 + SATELLITES_PER_SYSTEM * (3 + 6 * bands);
  if (/^RTCM3-1(0[789]|12)7$/.test(name)) return 30 + SATELLITES_PER_SYSTEM * (5 + 10 * bands);
  const fields = UBX_MESSAGES.get(name)?.layouts.find(({ direction }) => direction === "output")?.fields;
  if (!fields) return 30;
  const perSatellite = /^(NAV2?-(SAT|SVINFO|ORB)|RXM-(MEASX|RAW|SVSI))$/.test(name);
  const entries = /^(NAV2?-SIG|RXM-RAWX)$/.test(name) ? satellites * bands : perSatellite ? satellites : 2;
  const entryBytes = Object.values(fields).reduce(
    (sum, field) =>
      sum + (field.kind === "list" && typeof field.count !== "number" ? fixedSize(field.element) : 0),
    0,
  );
  return UBX_FRAMING_BYTES + fixedSizeOf(fields) + entries * entryBytes;
}

async function messagesOn(view: CurrentSettings, wanted: string[]): Promise<[name: string, rate: number][]> {
  const usual = WORTH_A_POLL.flatMap(([first, names]) => (view.protocolVersion >= first ? names : []));
  const names = [...new Set([...(view.hasKeys ? outputMessageNames() : usual), ...wanted])];
  if (view.hasKeys)
    await view.keysOfGroup(names.flatMap((name) => rateKeyOf(outputMessage(name), view.port) ?? []));
  const on: [string, number][] = [];
  for (const name of names) {
    const rate = await messageRate(view, name);
    if (rate) on.push([name, rate]);
  }
  return on;
}

/** A warning if the UART in use cannot carry what `view` has switched on. */
export async function overload(view: CurrentSettings, wanted: string[]): Promise<string | undefined> {
  const { receiver, identity } = view.target;
  if (!isOnUart(view.target) || receiver.options.transport.kind === "simulator") return undefined;
  const baud = await readBaud(view, view.port);
  if (!baud) return undefined;
  const [output, inUse] = [await readProtocols(view, view.port, "out"), await readSystems(view)];
  const sky = {
    systems: MAIN_SYSTEMS.filter((system) => inUse[system]).length,
    bands: identity.model.includes("-X20") ? 3 : /-F(9|10)/.test(identity.model) ? 2 : 1,
  };
  const epochsPerSecond = 1000 / (await readPeriodMs(view));
  const loads = (await messagesOn(view, wanted))
    .filter(([name]) => output[protocolOf(name)])
    .map(([name, rate]) => ({ name, bytes: (messageBytes(name, sky) * epochsPerSecond) / rate }))
    .sort((a, b) => b.bytes - a.bytes);
  const total = Math.round(loads.reduce((sum, { bytes }) => sum + bytes, 0));
  if (total * BITS_PER_BYTE <= baud) return undefined;
  const enough = Math.min(...BAUD_RATES.filter((rate) => rate >= total * BITS_PER_BYTE));
  const largest = loads.slice(0, 3).map(({ name }) => name);
  return (
    `Under an open sky the messages need about ${total} bytes a second, and ${baud} baud carries ` +
    `${baud / BITS_PER_BYTE}, so the receiver will drop some. ` +
    `${Number.isFinite(enough) ? `Set baud to ${enough} or more, lower` : "Lower"} the rate, or send less of ${largest.join(", ")}.`
  );
}

/** A warning for wanted messages whose protocol the port does not send. */
export async function unheard(view: CurrentSettings, wanted: string[]): Promise<string | undefined> {
  if (wanted.length === 0) return undefined;
  const output = await readProtocols(view, view.port, "out");
  const lost = wanted.filter((name) => output[protocolOf(name)] === false);
  if (lost.length === 0) return undefined;
  const protocols = [...new Set(lost.map(protocolOf))].join(" and ");
  return `${lost.join(", ")} will not arrive while ${view.port} sends no ${protocols}. Add that to "protocols.out".`;
}
