import { basename } from "node:path";
import { GnssError } from "../common/errors";
import { typedPath } from "../common/paths";
import {
  badSetting,
  choice,
  flag,
  integer,
  number,
  parseNumber,
  seconds,
  text,
  withDefault,
  type Settings,
} from "../common/settings";
import { MODEL_NAMES } from "../simulator/models";
import { MOTIONS } from "../simulator/motion";
import { simulatorTransport } from "../simulator/transport";
import { Receiver } from "./receiver";
import { fileTransport } from "../link/file";
import { GPSD_PORT, gpsdTransport } from "./transports/gpsd";
import { I2C_ADDRESS, I2C_BUS, i2cTransport } from "./transports/i2c";
import { serialTransport } from "../link/serial";
import { tcpTransport } from "../link/tcp";
import type { Transport } from "../link/transport";

const baud = withDefault("auto" as const, (value, name): number | "auto" =>
  typeof value === "string" && value.trim().toLowerCase() === "auto"
    ? "auto"
    : parseNumber(value, name, { min: 300, max: 4_000_000, integer: true, unit: "or auto" }),
);

export const RECEIVER_SETTINGS = {
  name: text(),
  source: choice("serial", ["serial", "tcp", "file", "simulator", "gpsd", "i2c"]),
  path: text(),
  baud,
  host: text("localhost"),
  port: integer(undefined, 1, 65535),
  address: number(I2C_ADDRESS, { min: 0x08, max: 0x77, integer: true, unit: "(0x08 to 0x77)" }),
  speed: number(1, { min: 0, max: 10_000 }),
  loop: flag(false),
  allowMissingChecksum: flag(false),
  model: choice("F9", MODEL_NAMES),
  motion: choice("parked", MOTIONS),
  silenceTimeout: seconds(10, 0, 86_400),
};
type ReceiverSettings = Settings<typeof RECEIVER_SETTINGS>;

export function createReceiver(settings: ReceiverSettings): Receiver {
  const transport = transportFor({ ...settings, path: typedPath(settings.path) });
  return new Receiver({
    name: settings.name || (settings.source === "file" ? basename(transport.label) : transport.label),
    transport,
    baud: settings.source === "serial" ? settings.baud : undefined,
    silenceMs: settings.silenceTimeout * 1000,
    speed: settings.speed,
    loop: settings.loop,
    allowMissingChecksum: settings.allowMissingChecksum,
  });
}

function transportFor({ source, path, host, port, address, model, motion }: ReceiverSettings): Transport {
  switch (source) {
    case "serial":
      return serialTransport(path || missing("path", "a serial port"));
    case "tcp":
      return tcpTransport(hostAlone(host), port ?? missing("port", "the server's TCP port"));
    case "file":
      return fileTransport(path || missing("path", "a recording"));
    case "simulator":
      return simulatorTransport(model, motion);
    case "gpsd":
      return gpsdTransport(hostAlone(host), port ?? GPSD_PORT, path);
    case "i2c":
      return i2cTransport(path || I2C_BUS, address);
  }
}

function hostAlone(host: string): string {
  if (!/\/|^[^:]+:\d+$/.test(host)) return host;
  throw badSetting("host", host, "the name or address alone. The port has a field of its own");
}

function missing(setting: string, what: string): never {
  throw new GnssError("BAD_SETTING", `"${setting}" is empty. Open the receiver's settings and give ${what}.`);
}
