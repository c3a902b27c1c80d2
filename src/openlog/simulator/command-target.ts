import type { Config } from "../config-file";
import type { SimulatedCard, SimulatedDirectory } from "./card";

/** The part of the simulated unit that its terminal, commands and menus use. */
export interface CommandTarget {
  readonly firmware: string;
  readonly card: SimulatedCard;
  readonly config: Config;
  readonly baud: number;
  directory: SimulatedDirectory;
  nextLogNumber: number;
  print(text: string | Buffer): void;
  halt(text: string): void;
  powerOn(): void;
  saveConfig(): void;
  startLogging(name: string): void;
}
