import type { Frame } from "../../protocol/frame";
import type { UbxFields, UbxName } from "../../protocol/ubx/catalogue";
import { readUbx } from "../../protocol/ubx/decode";
import { encodeUbx } from "../../protocol/ubx/encode";
import { buildUbx, ubxPayload } from "../../protocol/ubx/frame";
import { decodeKeyEntry, encodeKeyValue } from "../../protocol/ubx/keys/key-values";
import { keyIdOf } from "../../protocol/ubx/keys/keys";
import type { Port } from "../../protocol/ubx/keys/message-rates";
import { readKeys, valsetFrames, type KeyPair } from "../key-store";
import type { Target } from "../target";
import { replyTo } from "../command-outcome";
import { Refusal } from "./refusal";

/** One command, with what the receiver will hold after it. */
export interface Change {
  name: string;
  frame: Buffer;
  keys?: KeyPair[];
  message?: { poll: string; answer: Buffer };
  /** What the user should know once it has taken effect. */
  note?: string;
}

/** By key name. Flags are 0 and 1. */
export type KeyNumbers = Record<string, number | undefined>;

class SettingValues {
  /** Undefined for what the receiver does not have. */
  readonly keys = new Map<number, Buffer | undefined>();
  readonly answers = new Map<string, Buffer | undefined>();
  readonly wholeGroups = new Set<number>();
}

/** The receiver's RAM settings, each read once, with the changes of a dry run laid over them. */
export class CurrentSettings {
  private readonly assumed = new SettingValues();

  constructor(
    readonly target: Target,
    private readonly held = new SettingValues(),
  ) {}

  get hasKeys(): boolean {
    return this.target.identity.configuration === "keys";
  }

  get protocolVersion(): number {
    return this.target.identity.protocolVersion ?? 0;
  }

  get port(): Port {
    return this.target.identity.port ?? "UART1";
  }

  /** `what` follows the receiver's name. */
  refusal(what: string): Refusal {
    const { model, firmware } = this.target.identity;
    return new Refusal(`${model} with firmware ${firmware} ${what}`);
  }

  /** A view for trying changes out, which shares what this one has read. */
  forDryRun(): CurrentSettings {
    return new CurrentSettings(this.target, this.held);
  }

  assume({ keys = [], message }: Change): void {
    for (const [id, value] of keys) this.assumed.keys.set(id, value);
    if (message) this.assumed.answers.set(message.poll, message.answer);
  }

  /** After a change was sent, so that the next look asks the receiver. */
  forget({ keys = [], message }: Change): void {
    for (const [id] of keys) this.held.keys.delete(id);
    if (keys.length > 0) this.held.wholeGroups.clear();
    if (message) this.held.answers.delete(message.poll);
  }

  async keys(names: string[]): Promise<KeyNumbers> {
    const unread = names.map(keyIdOf).filter((id) => !this.held.keys.has(id));
    const { values } = await readKeys(this.target, unread);
    for (const id of unread) this.held.keys.set(id, values.get(id));
    const numberOf = (id: number): number | undefined => {
      const bytes = this.assumed.keys.get(id) ?? this.held.keys.get(id);
      return bytes && Number(decodeKeyEntry(id, bytes).value);
    };
    return Object.fromEntries(names.map((name) => [name, numberOf(keyIdOf(name))]));
  }

  async key(name: string): Promise<number | undefined> {
    return (await this.keys([name]))[name];
  }

  /** For keys of one group of which many may be unknown: one wildcard is quicker than a NAK for each. */
  async keysOfGroup(names: string[]): Promise<KeyNumbers> {
    const ids = names.map(keyIdOf);
    const wildcard = (ids[0] & 0x0fff0000) | 0xffff;
    if (ids.some((id) => !this.held.keys.has(id)) && !this.held.wholeGroups.has(wildcard)) {
      const { values } = await readKeys(this.target, [wildcard]);
      for (const [id, value] of values) this.held.keys.set(id, value);
      this.held.wholeGroups.add(wildcard);
    }
    for (const id of ids) if (!this.held.keys.has(id)) this.held.keys.set(id, undefined);
    return this.keys(names);
  }

  /** One CFG-VALSET for those keys that differ. `lack` says what it means if the receiver has not got one. */
  async setKeys(wanted: Record<string, number | boolean | undefined>, lack: string): Promise<Change[]> {
    const names = Object.keys(wanted).filter((name) => wanted[name] !== undefined);
    const present = await this.keys(names);
    if (names.some((name) => present[name] === undefined)) throw this.refusal(lack);
    const keys = names
      .filter((name) => present[name] !== Number(wanted[name]))
      .map((name): KeyPair => [keyIdOf(name), encodeKeyValue(keyIdOf(name), wanted[name])]);
    return keys.length === 0 ? [] : [{ name: "CFG-VALSET", frame: valsetFrames(keys)[0], keys }];
  }

  /** An older CFG message; undefined if the receiver refuses the poll. `selector` names a port or the like. */
  async message<N extends UbxName>(name: N, selector: number[] = []): Promise<UbxFields<N> | undefined> {
    const raw = await this.answer(name, selector);
    return raw && readUbx({ protocol: "ubx", name, raw }, name);
  }

  /** Reads, modifies and writes an older CFG message. Bits that our tables call reserved stay as they were. */
  async edit<N extends UbxName>(
    name: N,
    selector: number[],
    lack: string,
    modify: (fields: UbxFields<N>) => void,
  ): Promise<Change[]> {
    const [raw, fields] = [await this.answer(name, selector), await this.message(name, selector)];
    if (!raw || !fields) throw this.refusal(lack);
    const before = ubxPayload(encodeUbx(name, fields));
    modify(fields);
    const after = ubxPayload(encodeUbx(name, fields));
    if (after.equals(before)) return [];
    const payload = ubxPayload(raw).map((byte, at) =>
      at < after.length ? byte ^ before[at] ^ after[at] : byte,
    );
    const frame = buildUbx(raw[2], raw[3], payload);
    return [{ name, frame, message: { poll: [name, ...selector].join(), answer: frame } }];
  }

  private async answer(name: string, selector: number[]): Promise<Buffer | undefined> {
    const poll = [name, ...selector].join();
    if (!this.held.answers.has(poll)) {
      const [, , classId, id] = encodeUbx(name);
      const { answer } = await replyTo(
        this.target.receiver,
        {
          frame: buildUbx(classId, id, Buffer.from(selector)),
          expect: "answer",
          matches: ({ raw }: Frame) => selector.every((byte, at) => raw[6 + at] === byte),
          retries: 2,
        },
        `the poll of ${name}`,
      );
      this.held.answers.set(poll, answer?.raw);
    }
    return this.assumed.answers.get(poll) ?? this.held.answers.get(poll);
  }
}

export function noted(changes: Change[], note: string): Change[] {
  return changes.map((change) => ({ ...change, note }));
}

/** The same changes, sent in a short form that touches nothing else. */
export function sentAs(changes: Change[], fields: object): Change[] {
  return changes.map((change) => ({ ...change, frame: encodeUbx(change.name, fields) }));
}
