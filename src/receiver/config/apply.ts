import { GnssError, quote } from "../../common/errors";
import { parseNumber, record } from "../../common/settings";
import { didYouMean } from "../../common/spelling";
import { encodeUbx } from "../../protocol/ubx/encode";
import {
  findOutputMessage,
  outputMessageNames,
  rateKeyOf,
  type OutputMessage,
} from "../../protocol/ubx/output-messages";
import { noVerdict } from "../commands";
import type { Receiver } from "../receiver";
import type { Identity } from "./identify";

/** What the user wants of the receiver, whatever its generation. */
export interface Wishes {
  /** By message name: once every so many epochs, or 0 for off. */
  messages: Record<string, number>;
}

export interface SettingReport {
  name: string;
  value: unknown;
  result: "changed" | "refused";
  reason?: string;
}

export function readWishes(source: Record<string, unknown>): Wishes {
  const stranger = Object.keys(source).find((key) => key !== "messages");
  if (stranger !== undefined) {
    throw new GnssError("BAD_SETTING", `${quote(stranger)} is not a receiver setting. Use "messages".`);
  }
  const rates = Object.entries(record()(source.messages, "messages")).map(
    ([name, rate]): [string, number] => [
      outputMessage(name).name,
      parseNumber(typeof rate === "boolean" ? Number(rate) : rate, `messages.${name}`, {
        min: 0,
        max: 255,
        integer: true,
      }),
    ],
  );
  return { messages: Object.fromEntries(rates) };
}

function outputMessage(name: string): OutputMessage {
  const message = findOutputMessage(name);
  if (message) return message;
  const hint = didYouMean(name, outputMessageNames()) || " Use a name such as NAV-PVT or GGA.";
  throw new GnssError("UNKNOWN_MESSAGE", `No message is called ${quote(name)}.${hint}`);
}

/** Changes the receiver's RAM only. */
export async function apply(
  receiver: Receiver,
  identity: Identity,
  wishes: Wishes,
): Promise<SettingReport[]> {
  const reports: SettingReport[] = [];
  for (const [name, rate] of Object.entries(wishes.messages)) {
    const frame = rateCommand(identity, outputMessage(name), rate);
    const result = frame
      ? (await receiver.commands.send({ frame, expect: "ack", retries: 2 })).result
      : "refused";
    if (result === "timeout" || result === "link-down") throw noVerdict(result, `the setting of ${name}`);
    const setting = { name: `messages.${name}`, value: rate };
    const reason = `${identity.model} with firmware ${identity.firmware} cannot send ${name} on this port`;
    reports.push(result === "refused" ? { ...setting, result, reason } : { ...setting, result: "changed" });
  }
  return reports;
}

function rateCommand(identity: Identity, message: OutputMessage, rate: number): Buffer | undefined {
  if (identity.configuration === "legacy") {
    return encodeUbx("CFG-MSG", { msgClass: message.classId, msgID: message.id, rate });
  }
  const key = rateKeyOf(message, identity.port ?? "UART1");
  return key === undefined
    ? undefined
    : encodeUbx("CFG-VALSET", { layers: { ram: true }, cfgData: { [key]: rate } });
}
