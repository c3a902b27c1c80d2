import type { Port } from "../../protocol/ubx/keys/message-rates";
import type { Model } from "../models";
import { defaultsOf, keysOf, shortName } from "./defaults";
import { isValid } from "./rules";
import { Settings, type Values } from "./settings";

export interface Hardware {
  /** Whether it has flash memory for settings. The default is that of the model. */
  flash?: boolean;
  /** Whether a battery keeps the backup RAM while the power is off. The default is true. */
  battery?: boolean;
  /** The rate of its port as it leaves the factory. */
  baud?: number;
  /** It switches before its ACK (`early`, the default) or after it, answers NAK, or answers ACK and stays. */
  baudChange?: "early" | "late" | "refuse" | "ignore";
}

export type Store = "bbr" | "flash";

/** The bits of the masks in CFG-CFG, by the keys that they cover. The rest is navigation. */
const SECTIONS: [keys: RegExp, bit: number][] = [
  [/^(I2C|UART|USB|SPI|TXREADY|OLDPRT)/, 0],
  [/^(MSGOUT|OLDMSG)/, 1],
  [/^INFMSG/, 2],
  [/^(SIGNAL|OLDGNSS|OLDPM|ITFM)/, 4],
  [/^HW/, 10],
];
const NAVIGATION_SECTION = 3;
const EVERYTHING = 0xffff;

/** The settings in use, and those that are stored. */
export class Memory {
  ram: Settings;
  readonly defaults: Settings;
  readonly stores: Record<Store, Values> = { bbr: new Map(), flash: new Map() };
  /** Told of the keys that a command has set in RAM, whether or not their values differ. */
  onChange?: (changes: Values) => void;
  private readonly baudKey: string;

  constructor(
    readonly model: Model,
    readonly port: Port,
    private readonly hardware: Hardware,
  ) {
    this.baudKey = `${port}-BAUDRATE`;
    const values: Values = new Map([
      ...keysOf(model).map((key) => [shortName(key), 0] as const),
      ...defaultsOf(model),
    ]);
    if (hardware.baud !== undefined) values.set(this.baudKey, hardware.baud);
    this.ram = this.defaults = new Settings(values);
  }

  /** Takes all the changes, or none. */
  change(changes: Values): boolean {
    const next = this.ram.with(changes);
    const changed = [...changes.keys()].filter((name) => next.get(name) !== this.ram.get(name));
    const { baudChange } = this.hardware;
    if (!isValid(next, changed, this.model)) return false;
    if (baudChange === "refuse" && changed.includes(this.baudKey)) return false;
    this.ram = baudChange === "ignore" ? next.with([[this.baudKey, this.ram.get(this.baudKey)]]) : next;
    this.onChange?.(changes);
    return true;
  }

  /** A receiver without flash takes the command all the same. */
  store(store: Store, values: Values): void {
    if (store === "flash" && !(this.hardware.flash ?? this.model.hasFlash)) return;
    for (const [name, value] of values) this.stores[store].set(name, value);
  }

  save(store: Store, mask: number): void {
    this.clear(store, mask);
    this.store(store, new Map([...this.ram.values].filter(([name]) => this.covers(mask, name))));
  }

  clear(store: Store, mask: number): void {
    for (const name of this.stores[store].keys())
      if (this.covers(mask, name)) this.stores[store].delete(name);
  }

  /** Backup RAM overrides flash, which overrides the defaults. Stored settings that cannot run are passed over. */
  load(mask = EVERYTHING): void {
    const stored = this.defaults.with(this.stores.flash).with(this.stores.bbr);
    const changed = [...stored.values.keys()].filter((name) => stored.get(name) !== this.defaults.get(name));
    const source = isValid(stored, changed, this.model) ? stored : this.defaults;
    this.ram = new Settings(
      new Map([
        ...[...this.ram.values].filter(([name]) => !this.covers(mask, name)),
        ...[...source.values].filter(([name]) => this.covers(mask, name)),
      ]),
    );
  }

  losePower(): void {
    if (this.hardware.battery === false) this.stores.bbr.clear();
  }

  /** From generation 9 on, any bit stands for everything. */
  private covers(mask: number, name: string): boolean {
    if (this.model.keys) return mask !== 0;
    return ((mask >> (SECTIONS.find(([keys]) => keys.test(name))?.[1] ?? NAVIGATION_SECTION)) & 1) === 1;
  }
}
