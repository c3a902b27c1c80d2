// The reports on sources, which take a request for each.
import { codeOf } from "../common/errors";
import { encodeAddress } from "./address";
import { badReply } from "./answer";
import { SOURCE_COUNT, SOURCE_NAME, type Query } from "./queries";
import type { Identity } from "./records";
import type { Ask } from "./session";
import { int32s } from "./wire";

const MAX_SOURCES = 65_536;
const LIST_ATTEMPTS = 3;

/** Undefined if chronyd declines the request; a broken link is still an error. */
export async function unlessDeclined<T>(answer: Promise<T>): Promise<T | undefined> {
  try {
    return await answer;
  } catch (error) {
    if (["NOT_AUTHORISED", "UNSUPPORTED", "NO_SUCH_SOURCE"].includes(String(codeOf(error)))) return undefined;
    throw error;
  }
}

/** One record for each source that has an address or is a reference clock. */
export async function listSources<T>(ask: Ask, query: Query<T | undefined>): Promise<T[]> {
  for (let attempt = 1; ; attempt++) {
    const count = await ask(SOURCE_COUNT);
    if (count > MAX_SOURCES) throw badReply(`it claims to have ${count} sources`);
    const records: T[] = [];
    try {
      for (let index = 0; index < count; index++) {
        const record = await ask(query, int32s(index));
        if (record) records.push(record);
      }
      return records;
    } catch (error) {
      if (codeOf(error) !== "NO_SUCH_SOURCE") throw error;
      // When a source is removed the later ones move up, so one of them may have been skipped.
      if (attempt === LIST_ATTEMPTS) return records;
    }
  }
}

export async function withConfiguredNames<T extends Identity>(ask: Ask, records: T[]): Promise<T[]> {
  const named: T[] = [];
  for (const record of records) {
    const name = record.address && (await unlessDeclined(ask(SOURCE_NAME, encodeAddress(record.address))));
    named.push(name ? { ...record, configuredName: name } : record);
  }
  return named;
}
