import type { Identity } from "../target";
import type { DesiredSettings } from "../desired-settings";

/** Messages that the older generations lack, and those that tell the same there. */
const SUBSTITUTES: Record<string, { firstProtocol: number; names: string[] } | undefined> = {
  "NAV-PVT": { firstProtocol: 14, names: ["NAV-SOL", "NAV-POSLLH", "NAV-VELNED", "NAV-TIMEUTC"] },
  "NAV-SAT": { firstProtocol: 15, names: ["NAV-SVINFO"] },
  "NAV-TIMELS": { firstProtocol: 18, names: ["NAV-TIMEGPS"] },
};

/** Undefined if the receiver needs none for this message, or has none. */
export function substitutesFor(name: string, { protocolVersion = Infinity }: Identity): string[] | undefined {
  const entry = SUBSTITUTES[name];
  return entry && protocolVersion < entry.firstProtocol ? entry.names : undefined;
}

/** Replaces messages that this receiver lacks, with a warning for each. A rate given by name wins. */
export function withSubstitutes(
  desired: DesiredSettings,
  identity: Identity,
): { desired: DesiredSettings; warnings: string[] } {
  const messages: Record<string, number> = {};
  const warnings: string[] = [];
  for (const [name, rate] of Object.entries(desired.messages ?? {})) {
    const substitutes = substitutesFor(name, identity);
    for (const sent of substitutes ?? [name]) messages[sent] = desired.messages?.[sent] ?? rate;
    if (substitutes && rate > 0)
      warnings.push(`${identity.model} has no ${name}, so it sends ${substitutes.join(", ")} in its place.`);
  }
  return { desired: desired.messages ? { ...desired, messages } : desired, warnings };
}
