import type { Identity } from "../identify";
import type { Wishes } from "../desired-settings";

/** Messages that the older generations lack, and those that tell the same there. */
const STAND_INS: Record<string, { firstProtocol: number; names: string[] } | undefined> = {
  "NAV-PVT": { firstProtocol: 14, names: ["NAV-SOL", "NAV-POSLLH", "NAV-VELNED", "NAV-TIMEUTC"] },
  "NAV-SAT": { firstProtocol: 15, names: ["NAV-SVINFO"] },
  "NAV-TIMELS": { firstProtocol: 18, names: ["NAV-TIMEGPS"] },
};

/** Undefined if the receiver needs none for this message, or has none. */
export function standInsFor(name: string, { protocolVersion = Infinity }: Identity): string[] | undefined {
  const entry = STAND_INS[name];
  return entry && protocolVersion < entry.firstProtocol ? entry.names : undefined;
}

/** The wishes in this receiver's messages, with a warning for each exchange. A rate given by name stands. */
export function withStandIns(wishes: Wishes, identity: Identity): { wishes: Wishes; warnings: string[] } {
  const messages: Record<string, number> = {};
  const warnings: string[] = [];
  for (const [name, rate] of Object.entries(wishes.messages ?? {})) {
    const standIns = standInsFor(name, identity);
    for (const sent of standIns ?? [name]) messages[sent] = wishes.messages?.[sent] ?? rate;
    if (standIns && rate > 0)
      warnings.push(`${identity.model} has no ${name}, so it sends ${standIns.join(", ")} in its place.`);
  }
  return { wishes: wishes.messages ? { ...wishes, messages } : wishes, warnings };
}
