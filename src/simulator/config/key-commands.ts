import { valueSize, type ConfigKey } from "../../protocol/ubx/keys/keys";
import { keysOf, shortName } from "./defaults";
import type { Memory, Store } from "./memory";
import type { Value, Values } from "./settings";

const HEADER_BYTES = 4;
const MOST_KEYS = 64;
const LAYER_BITS = { ram: 1, bbr: 2, flash: 4 };
const STORES: Store[] = ["bbr", "flash"];
const [ALONE, BEGIN, CONTINUE] = [0, 1, 2];

function readValue({ type }: ConfigKey, bytes: Buffer): Value {
  if (type === "R4") return bytes.readFloatLE();
  if (type === "R8") return bytes.readDoubleLE();
  if (bytes.length === 8) return bytes.readBigUInt64LE();
  return type.startsWith("I") ? bytes.readIntLE(0, bytes.length) : bytes.readUIntLE(0, bytes.length);
}

function writePair({ id, type }: ConfigKey, value: Value): Buffer {
  const bytes = Buffer.alloc(12);
  bytes.writeUInt32LE(id);
  if (type === "R4") bytes.writeFloatLE(Number(value), 4);
  else if (type === "R8") bytes.writeDoubleLE(Number(value), 4);
  else bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)), 4);
  return bytes.subarray(0, 4 + (valueSize(id) ?? 0));
}

interface Transaction {
  command: "set" | "delete";
  layers: number;
  values: Values;
}

/** CFG-VALGET, CFG-VALSET and CFG-VALDEL. */
export class KeyCommands {
  private readonly keys: Map<number, ConfigKey>;
  private open?: Transaction;

  constructor(private readonly memory: Memory) {
    this.keys = new Map(keysOf(memory.model).map((key) => [key.id, key]));
  }

  /** The payload of the answer, or undefined to refuse. */
  get(payload: Buffer): Buffer | undefined {
    const keys = this.listedKeys(payload);
    const { ram, stores, defaults } = this.memory;
    const layer = new Map([
      [0, ram.values],
      [1, stores.bbr],
      [2, stores.flash],
      [7, defaults.values],
    ]).get(payload[1]);
    if (!keys || !layer || payload[0] !== 0) return undefined;
    const position = payload.readUInt16LE(2);
    const page = keys
      .filter((key) => layer.has(shortName(key)))
      .slice(position, position + MOST_KEYS)
      .map((key) => writePair(key, layer.get(shortName(key)) ?? 0));
    return page.length > 0
      ? Buffer.concat([Buffer.of(1), payload.subarray(1, HEADER_BYTES), ...page])
      : undefined;
  }

  set(payload: Buffer): boolean {
    return this.transact("set", payload, this.listedValues(payload));
  }

  delete(payload: Buffer): boolean {
    const keys = this.listedKeys(payload);
    return this.transact("delete", payload, keys && new Map(keys.map((key) => [shortName(key), 0])));
  }

  abandonTransaction(): void {
    this.open = undefined;
  }

  /** Any fault, and any command from outside it, ends an open transaction. */
  private transact(command: Transaction["command"], payload: Buffer, given: Values | undefined): boolean {
    const { open } = this;
    this.open = undefined;
    const layers = payload[1] & (command === "set" ? 7 : 6);
    if (!given || payload[0] > 1 || layers === 0) return false;
    const action = payload[0] === 1 ? payload[2] & 3 : ALONE;
    const continues = action >= CONTINUE;
    if (continues && (open?.command !== command || open.layers !== layers)) return false;
    const transaction = {
      command,
      layers,
      values: continues && open ? new Map([...open.values, ...given]) : given,
    };
    if (action !== BEGIN && action !== CONTINUE) return this.commit(transaction);
    this.open = transaction;
    return true;
  }

  /** As in a real receiver, values are checked only on their way into RAM. */
  private commit({ command, layers, values }: Transaction): boolean {
    if (layers & LAYER_BITS.ram && !this.memory.change(values)) return false;
    for (const store of STORES.filter((name) => layers & LAYER_BITS[name])) {
      if (command === "set") this.memory.store(store, values);
      else for (const name of values.keys()) this.memory.stores[store].delete(name);
    }
    return true;
  }

  private listedValues(payload: Buffer): Values | undefined {
    const values: Values = new Map();
    let at = HEADER_BYTES;
    for (let count = 0; count < MOST_KEYS && at + 4 < payload.length; count++) {
      const key = this.keys.get(payload.readUInt32LE(at));
      const end = at + 4 + (valueSize(key?.id ?? 0) ?? 0);
      if (!key || end > payload.length) return undefined;
      values.set(shortName(key), readValue(key, payload.subarray(at + 4, end)));
      at = end;
    }
    return at === payload.length ? values : undefined;
  }

  private listedKeys(payload: Buffer): ConfigKey[] | undefined {
    const count = (payload.length - HEADER_BYTES) / 4;
    if (!Number.isInteger(count) || count < 0 || count > MOST_KEYS) return undefined;
    const found = Array.from({ length: count }, (_, index) =>
      this.matching(payload.readUInt32LE(HEADER_BYTES + index * 4)),
    );
    return found.every((keys) => keys.length > 0) ? found.flat() : undefined;
  }

  /** Item 0xffff stands for a whole group, and group 0xfff for all groups. */
  private matching(id: number): ConfigKey[] {
    const groupOf = (keyId: number): number => (keyId >>> 16) & 0xfff;
    if ((id & 0xffff) !== 0xffff && groupOf(id) !== 0xfff) return [this.keys.get(id) ?? []].flat();
    return [...this.keys.values()].filter((key) => groupOf(id) === 0xfff || groupOf(key.id) === groupOf(id));
  }
}
