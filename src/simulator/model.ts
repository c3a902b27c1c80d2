import type { Port } from "../protocol/ubx/keys/message-rates";
import type { KeySet } from "./config/key-sets";

/** A satellite system, as the CFG-SIGNAL keys abbreviate it. */
export type Gnss = "GPS" | "SBAS" | "GAL" | "BDS" | "IMES" | "QZSS" | "GLO" | "NAVIC";

/** What sets one receiver apart. */
export interface Model {
  generation: 6 | 7 | 8 | 9 | 10 | 20;
  version: { swVersion: string; hwVersion: string; extension: string[] };
  /** The older CFG messages that it takes, without `CFG-`. All take CFG-CFG and CFG-RST. */
  legacy: string[];
  keys?: KeySet;
  /** Where it differs from its generation, by group and item. */
  defaults?: Record<string, Record<string, number>>;
  /** What the keys call its time pulse, if not TP1. */
  pulse?: "TP2";
  /** The messages whose rate can be set. */
  messages: string[];
  ports: Port[];
  systems: Gnss[];
  defaultSystems: Gnss[];
  channels: number;
  shortestPeriodMs: number;
  lastDynamicModel: number;
  baudRange: [lowest: number, highest: number];
  hasFlash: boolean;
}
