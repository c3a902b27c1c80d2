import { badSetting, integer, seconds, text } from "../common/settings";
import { known } from "../common/values";
import { ALL_SOURCES, encodeSubnet } from "./address";
import { noSuchSource } from "./answer";
import { ALLOW_STEPS, BURST, OFFLINE, ONLINE, SOURCE, STEP_NOW, type Query } from "./queries";
import { listSources, withConfiguredNames } from "./reports";
import type { Ask } from "./session";
import { readOptions, type Action } from "./settings";
import { floatWord, int32s } from "./wire";

/** Has chronyd do something, and resolves with the options that were used. */
export function runCommand(ask: Ask, action: Exclude<Action, "waitsync">, options: unknown): Promise<object> {
  if (action === "makestep") return makestep(ask, options);
  if (action === "burst") return burst(ask, options);
  const { address } = readOptions({ address: text() }, options, action);
  return tellSources(ask, action === "online" ? ONLINE : OFFLINE, address);
}

async function makestep(ask: Ask, options: unknown): Promise<object> {
  const schema = { threshold: seconds(undefined, 0, 1e9), updates: integer(undefined, -1, 1e9) };
  const { threshold, updates } = readOptions(schema, options, "makestep");
  if (threshold === undefined) {
    if (updates !== undefined) throw badSetting("threshold", threshold, 'seconds, since "updates" is given');
    await ask(STEP_NOW);
    return {};
  }
  const rule = { threshold, updates: updates ?? 1 };
  await ask(ALLOW_STEPS, int32s(rule.updates, floatWord(threshold)));
  return rule;
}

async function burst(ask: Ask, options: unknown): Promise<object> {
  const schema = { address: text(), good: integer(4, 1, 1000), total: integer(undefined, 1, 2000) };
  const { address, good, total = 2 * good } = readOptions(schema, options, "burst");
  if (total < good) throw badSetting("total", total, `at least "good", which is ${good}`);
  return { ...(await tellSources(ask, BURST, address, int32s(good, total))), good, total };
}

async function tellSources(
  ask: Ask,
  order: Query<void>,
  address: string,
  ...rest: Buffer[]
): Promise<object> {
  const targets = await targetsOf(ask, address);
  if (targets.length === 0) throw noSuchSource(`${order.name} ${address}`);
  for (const target of targets) await ask(order, Buffer.concat([target, ...rest]));
  return known({ address: address || undefined });
}

/** A name is matched with chronyd's own list: DNS would give other members of a pool. */
async function targetsOf(ask: Ask, address: string): Promise<Buffer[]> {
  const subnet = address === "" ? ALL_SOURCES : encodeSubnet(address);
  if (subnet) return [subnet];
  if (/[/\s:]/.test(address))
    throw badSetting("address", address, "an IP address, a subnet such as 192.0.2.0/24, or a server's name");
  const sources = await withConfiguredNames(ask, await listSources(ask, SOURCE));
  return sources
    .filter(({ configuredName }) => configuredName?.toLowerCase() === address.toLowerCase())
    .flatMap(({ name }) => encodeSubnet(name) ?? []);
}
