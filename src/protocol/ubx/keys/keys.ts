import { GnssError, quote } from "../../../common/errors";
import { didYouMean } from "../../../common/spelling";
import { hex } from "../../../common/values";
import { KEY_GROUPS, type KeyType } from "./groups";
import { MESSAGE_RATE_KEYS, PORTS } from "./message-rates";

export interface ConfigKey {
  name: string;
  id: number;
  type: KeyType;
  unit?: string;
  scale?: number;
  constants?: Readonly<Record<string, number>>;
}

/** Names that u-blox has since changed. */
const FORMER_NAMES = { "CFG-BDS-USE_PRN_1_TO_5": "CFG-BDS-USE_GEO_PRN" };

interface Index {
  byId: Map<number, ConfigKey>;
  byName: Map<string, ConfigKey>;
}
let index: Index | undefined;

function* declaredKeys(): Generator<ConfigKey> {
  for (const [group, items] of Object.entries(KEY_GROUPS)) {
    for (const [item, [id, type, detail, scale]] of Object.entries(items)) {
      const name = `CFG-${group}-${item}`;
      yield typeof detail === "object"
        ? { name, id, type, constants: detail }
        : { name, id, type, unit: detail || undefined, scale };
    }
  }
  for (const [message, entry] of Object.entries(MESSAGE_RATE_KEYS)) {
    const [first, ...ports] = typeof entry === "number" ? [entry, ...PORTS] : entry;
    for (const port of ports) {
      yield { name: `CFG-MSGOUT-${message}_${port}`, id: first + PORTS.indexOf(port), type: "U1" };
    }
  }
}

/** Manuals write CFG-RATE-MEAS and other programs CFG_RATE_MEAS. */
function spelling(name: string): string {
  return name.trim().toUpperCase().replaceAll("-", "_");
}

function keyIndex(): Index {
  if (index) return index;
  const keys = [...declaredKeys()];
  const byName = new Map(keys.map((key) => [spelling(key.name), key]));
  for (const [former, current] of Object.entries(FORMER_NAMES)) {
    byName.set(spelling(former), byName.get(spelling(current))!);
  }
  return (index = { byId: new Map(keys.map((key) => [key.id, key])), byName });
}

export function allKeys(): ConfigKey[] {
  return [...keyIndex().byId.values()];
}

export function findKey(nameOrId: string | number): ConfigKey | undefined {
  const { byId, byName } = keyIndex();
  return typeof nameOrId === "number" ? byId.get(nameOrId) : byName.get(spelling(nameOrId));
}

/** The bytes of a key's value, which its id tells; undefined for a number that is no key id. */
export function valueSize(id: number): number | undefined {
  return [undefined, 1, 1, 2, 4, 8][(id >>> 28) & 7];
}

export function formatKeyId(id: number): string {
  return `0x${hex(id, 8)}`;
}

/** The id that a user means by a name, a number or `0x…`. An id need not be in our table. */
export function keyIdOf(reference: unknown): number {
  const isNumeric = typeof reference === "string" && /^\s*(0x[0-9a-f]+|\d+)\s*$/i.test(reference);
  const given = isNumeric ? Number(reference) : reference;
  if (typeof given === "number" && given >>> 0 === given) return given;
  const key = typeof given === "string" ? findKey(given) : undefined;
  if (key) return key.id;
  const names = allKeys().map(({ name }) => name);
  const hint =
    didYouMean(String(given), names) || " Give a name such as CFG-RATE-MEAS, or an id such as 0x30210001.";
  throw new GnssError("UNKNOWN_KEY", `No configuration key is called ${quote(reference)}.${hint}`);
}
