import type { Protocol } from "../../protocol/frame";
import type { Port } from "../../protocol/ubx/keys/message-rates";
import { findOutputMessage, rateKeyOf } from "../../protocol/ubx/output-messages";
import { GNSS, type Gnss } from "../models";

/** Raw values, as the keys hold them; only 64-bit masks are big integers. */
export type Value = number | bigint;
/** By key name without `CFG-`. What only the older messages can express has a name that starts `OLD`. */
export type Values = Map<string, Value>;

/** The signals of each system, with their bit in the `sigCfgMask` of CFG-GNSS. The first is on L1. */
export const SIGNALS: Record<Gnss, Record<string, number>> = {
  GPS: { L1CA: 0, L2C: 4, L5: 5 },
  SBAS: { L1CA: 0 },
  GAL: { E1: 0, E5B: 5, E5A: 4, E6: 6 },
  BDS: { B1: 0, B2: 4, B1C: 1, B2A: 7, B3: 6 },
  IMES: { L1: 0 },
  QZSS: { L1CA: 0, L1S: 2, L2C: 4, L5: 5 },
  GLO: { L1: 0, L2: 4 },
  NAVIC: { L5: 0 },
};

const PROTOCOL_KEYS = { ubx: "UBX", nmea: "NMEA", rtcm3: "RTCM3X" };

const rateKeys = new Map<string, string>();

export function rateKey(name: string, port: Port): string {
  const fallback = `OLDMSG-${name}_${port}`;
  if (!rateKeys.has(fallback)) {
    const message = findOutputMessage(name);
    rateKeys.set(fallback, (message && rateKeyOf(message, port))?.slice("CFG-".length) ?? fallback);
  }
  return rateKeys.get(fallback) ?? fallback;
}

/** One whole configuration. Every generation keeps it as keys; the older messages are views of it. */
export class Settings {
  constructor(readonly values: ReadonlyMap<string, Value>) {}

  with(changes: Iterable<[string, Value]>): Settings {
    return new Settings(new Map([...this.values, ...changes]));
  }

  get(key: string): number {
    return Number(this.values.get(key) ?? 0);
  }

  isOn(key: string): boolean {
    return this.get(key) !== 0;
  }

  rateOf(message: string, port: Port): number {
    return this.get(rateKey(message, port));
  }

  protocolsOn(port: Port, direction: "IN" | "OUT"): Protocol[] {
    return (["ubx", "nmea", "rtcm3"] as const).filter((name) =>
      this.isOn(`${port}${direction}PROT-${PROTOCOL_KEYS[name]}`),
    );
  }

  /** Undefined on a port that is no UART. */
  baudOf(port: Port): number | undefined {
    return port.startsWith("UART") ? this.get(`${port}-BAUDRATE`) : undefined;
  }

  get periodMs(): number {
    return this.get("RATE-MEAS") * this.get("RATE-NAV");
  }

  /** A system is received when both it and one of its signals are switched on. */
  get systems(): Gnss[] {
    return GNSS.filter((gnss) => this.isOn(`SIGNAL-${gnss}_ENA`) && this.signalsOf(gnss).length > 0);
  }

  signalsOf(gnss: Gnss): string[] {
    return Object.keys(SIGNALS[gnss]).filter((signal) => this.isOn(`SIGNAL-${gnss}_${signal}_ENA`));
  }
}
