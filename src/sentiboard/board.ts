import { basename } from "node:path";
import { GnssError } from "../common/errors";
import { choice, flag, integer, number, seconds, text, withDefault, type Settings } from "../common/settings";
import { TIME_BASES } from "./clock/board-clock";
import { ConsoleLink } from "./console/link";
import { MAX_DATA_BYTES } from "./data/envelope";
import { DataLink, type DataOptions } from "./data/link";
import { dataTransport, portTransport } from "./data/transport";
import { portIdOf } from "./ports";
import { simulatedConsoleTransport } from "./simulator/console";
import { simulatedDataTransport } from "./simulator/data-transport";

const LOG_UNITS_MS = { s: 1000, ms: 1, us: 1e-3, ns: 1e-6, ignore: undefined };

export const BOARD_SETTINGS = {
  name: text(),
  source: choice("paths", ["paths", "simulator"], { serial: "paths", file: "paths", tcp: "paths" }),
  consolePath: text(),
  dataPath: text(),
  speed: number(1, { min: 0, max: 10_000 }),
  loop: flag(false),
  silenceTimeout: seconds(10, 0, 86_400),
  timePort: withDefault(undefined, portIdOf),
  timeOf: choice("auto", TIME_BASES),
  holdover: seconds(60, 2, 86_400),
  baud: integer(115_200, 300, 12_000_000),
  stampOrder: choice("toa-tot", ["toa-tot", "tot-toa"]),
  logLayout: choice("auto", ["auto", "inserted", "counted"]),
  logTimeUnit: choice("s", ["s", "ms", "us", "ns", "ignore"]),
  maxDataBytes: integer(MAX_DATA_BYTES, 0, MAX_DATA_BYTES),
  revision: integer(undefined, 0, 255),
  imuRate: number(100, { min: 1, max: 10_000, unit: "Hz" }),
  driftPpm: number(30, { min: -100, max: 100, unit: "ppm" }),
};
export type BoardSettings = Settings<typeof BOARD_SETTINGS>;

/** One SentiBoard. Each of its two ports is open only while a node is attached to it. */
export class Board {
  readonly name: string;
  private readonly consoleLink?: ConsoleLink;
  private readonly dataLink?: DataLink;

  constructor(settings: BoardSettings) {
    const { source, consolePath, dataPath, baud } = settings;
    const isSimulated = source === "simulator" || dataPath === "simulator";
    this.name = settings.name || (isSimulated ? "simulated SentiBoard" : basename(dataPath || consolePath));
    if (isSimulated) {
      this.consoleLink = new ConsoleLink(simulatedConsoleTransport(), baud);
      this.dataLink = new DataLink(simulatedDataTransport(settings), dataOptions(settings));
      return;
    }
    if (consolePath && consolePath === dataPath) {
      throw new GnssError(
        "BAD_SETTING",
        `"consolePath" and "dataPath" are both ${dataPath}. A board has two ports: give each its own, or leave one empty.`,
      );
    }
    if (consolePath) this.consoleLink = new ConsoleLink(portTransport(consolePath, "consolePath"), baud);
    if (dataPath) this.dataLink = new DataLink(dataTransport(dataPath), dataOptions(settings));
  }

  /** Throws if the board was set up without it. */
  get console(): ConsoleLink {
    return this.consoleLink ?? missing("consolePath", "its console port, such as /dev/ttySentiboard00");
  }

  /** Throws if the board was set up without it. */
  get data(): DataLink {
    return this.dataLink ?? missing("dataPath", "a recording or its data port, such as /dev/ttySentiboard02");
  }

  async close(): Promise<void> {
    await Promise.all([this.consoleLink?.close(), this.dataLink?.close()]);
  }
}

function dataOptions(settings: BoardSettings): DataOptions {
  const { baud, speed, loop, stampOrder, logLayout, maxDataBytes, revision, timePort, timeOf, holdover } =
    settings;
  return {
    baud,
    speed,
    loop,
    silenceMs: settings.silenceTimeout * 1000,
    dialect: { stampOrder, logLayout, maxDataBytes, revision },
    logUnitMs: LOG_UNITS_MS[settings.logTimeUnit],
    clock: { timePort, timeOf, holdover },
  };
}

function missing(setting: string, what: string): never {
  throw new GnssError("BAD_SETTING", `"${setting}" is empty. Open the board's settings and give ${what}.`);
}
