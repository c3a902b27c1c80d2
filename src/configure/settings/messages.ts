import { PORTS } from "../../protocol/ubx/keys/message-rates";
import { rateKeyOf } from "../../protocol/ubx/output-messages";
import type { Identity } from "../target";
import type { DesiredSettings } from "../desired-settings";
import type { Setting } from "./setting";
import { substitutesFor } from "./substitute-messages";
import { sentAs, type Change, type CurrentSettings } from "./current-settings";
import { outputMessage } from "./readers";

/** On the port in use. Undefined for a message that the receiver does not have. */
export async function messageRate(view: CurrentSettings, name: string): Promise<number | undefined> {
  const message = outputMessage(name);
  if (view.hasKeys) {
    const key = rateKeyOf(message, view.port);
    return key === undefined ? undefined : view.key(key);
  }
  const fields = await view.message("CFG-MSG", [message.classId, message.id]);
  return fields && (fields.rates ? fields.rates[PORTS.indexOf(view.port)] : fields.rate);
}

/** A message that the receiver does not have is off already. */
export async function setMessageRates(
  view: CurrentSettings,
  rates: Record<string, number>,
): Promise<Change[]> {
  const lack = (name: string) => `cannot send ${name} on ${view.port}`;
  const keys: Record<string, number> = {};
  const changes: Change[] = [];
  for (const [name, rate] of Object.entries(rates)) {
    const present = await messageRate(view, name);
    if ((present ?? 0) === rate) continue;
    if (present === undefined) throw view.refusal(lack(name));
    const message = outputMessage(name);
    const key = view.hasKeys && rateKeyOf(message, view.port);
    if (key) {
      keys[key] = rate;
      continue;
    }
    const edited = await view.edit("CFG-MSG", [message.classId, message.id], lack(name), (fields) => {
      if (fields.rates) fields.rates[PORTS.indexOf(view.port)] = rate;
      else fields.rate = rate;
    });
    changes.push(...sentAs(edited, { msgClass: message.classId, msgID: message.id, rate }));
  }
  return view.hasKeys ? view.setKeys(keys, lack("these messages")) : changes;
}

export function messageSettings({ messages = {} }: DesiredSettings, { port }: CurrentSettings): Setting[] {
  return Object.entries(messages).map(([name, rate]) => ({
    name: `messages.${name}`,
    value: rate,
    stage: rate === 0 ? "unload" : "load",
    affectsLoad: rate > 0,
    rejection: `cannot send ${name} on ${port}`,
    plan: (view) => setMessageRates(view, { [name]: rate }),
  }));
}

/** Gives `protocols.mode` something to send, unless a position is on already. The user's own rates stand. */
export async function usualMessages(
  view: CurrentSettings,
  mode: "nmea" | "binary",
  desired: DesiredSettings,
): Promise<Change[]> {
  const { positions, usual } =
    mode === "nmea"
      ? { positions: ["RMC", "GGA", "GNS", "GLL"], usual: ["GGA", "GSA", "GSV", "RMC"] }
      : usualUbx(view.target.identity);
  for (const name of positions) if (desired.messages?.[name] ?? (await messageRate(view, name))) return [];
  const rates: Record<string, number> = {};
  for (const name of usual)
    if (desired.messages?.[name] === undefined && (await messageRate(view, name)) === 0) rates[name] = 1;
  return setMessageRates(view, rates);
}

function usualUbx(identity: Identity): { positions: string[]; usual: string[] } {
  return {
    positions: [substitutesFor("NAV-PVT", identity) ? "NAV-POSLLH" : "NAV-PVT"],
    usual: ["NAV-PVT", "NAV-DOP", "NAV-SAT"].flatMap((name) => substitutesFor(name, identity) ?? name),
  };
}
