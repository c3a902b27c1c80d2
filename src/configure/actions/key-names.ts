import { GnssError } from "../../common/errors";
import { badSetting, isBlank, parseJson } from "../../common/settings";
import { didYouMean } from "../../common/spelling";
import { isList, isRecord } from "../../common/values";
import { keyValuePairs } from "../../protocol/ubx/keys/key-values";
import { allKeys, findKey, formatKeyId, keyIdOf } from "../../protocol/ubx/keys/keys";
import { ALL_KEYS, groupOf, isWildcard } from "../key-store";
import { groupName } from "./key-summary";
import type { ActionRequest } from "./request";

/** More than any receiver has. */
const MAX_KEYS = 4096;

function checkCount(count: number): void {
  if (count > MAX_KEYS)
    throw new GnssError("TOO_LARGE", `${count} keys are too many. Give at most ${MAX_KEYS}.`);
}

function idsOf(reference: unknown): number[] {
  if (typeof reference !== "string" || findKey(reference)) return [keyIdOf(reference)];
  const name = reference.trim().toUpperCase().replaceAll("_", "-");
  if (name === "*" || name === "CFG-*") return [ALL_KEYS];
  const group = /^(CFG-[A-Z0-9]+)(-?\*)?$/.exec(name)?.[1];
  if (group === undefined) return [keyIdOf(reference)];
  const members = allKeys().filter((key) => groupName(key.name) === group);
  if (members.length > 0) return [...new Set(members.map(({ id }) => (groupOf(id) << 16) | 0xffff))];
  const hint = didYouMean(group, new Set(allKeys().map((key) => groupName(key.name))));
  throw new GnssError(
    "UNKNOWN_KEY",
    `No group of keys is called ${group}.${hint || " Give one such as CFG-RATE."}`,
  );
}

/** The ids and wildcards that a request names. */
export function readKeyIds({ payload, topic }: ActionRequest): number[] {
  // An Inject node sends the time unless it is told otherwise.
  const isTimestamp = typeof payload === "number" && payload > 0xffffffff;
  const given = (isBlank(payload) || isTimestamp) && !isBlank(topic) ? topic : payload;
  const listed = typeof given === "string" ? given.split(/[\s,;]+/).filter(Boolean) : given;
  const references = isList(listed) ? listed : isRecord(listed) ? Object.keys(listed) : [listed];
  if (isBlank(given) || references.length === 0)
    throw badSetting(
      "payload",
      payload,
      "a key such as CFG-RATE-MEAS, a group such as CFG-RATE, or a list of them",
    );
  checkCount(references.length);
  return [...new Set([...new Set(references)].flatMap(idsOf))];
}

/** The keys and values of a request. */
export function readKeyValues({ payload, topic }: ActionRequest): Map<number, Buffer> {
  const parsed = typeof payload === "string" ? parseJson(payload) : payload;
  const isTable = isRecord(parsed) || (isList(parsed) && parsed.some(isRecord));
  const table = isTable ? parsed : isBlank(topic) ? {} : [{ key: topic, value: payload }];
  const count = Object.keys(table).length;
  if (count === 0) throw badSetting("payload", payload, 'keys and values, such as { "CFG-RATE-MEAS": 200 }');
  checkCount(count);
  const pairs = new Map(keyValuePairs(table, "payload"));
  const wildcard = [...pairs.keys()].find(isWildcard);
  if (wildcard === undefined) return pairs;
  throw new GnssError(
    "UNKNOWN_KEY",
    `${formatKeyId(wildcard)} stands for many keys. Set each key by itself.`,
  );
}
