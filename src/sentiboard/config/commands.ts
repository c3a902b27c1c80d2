import { SENSOR_PORTS, TRIGGERS } from "../ports";
import { writeBytes } from "./bytes";
import { consoleName, lengthOf, type Dialect } from "./dialect";
import { writeLength } from "./length";
import type { PortSetup, Setup, TriggerSetup } from "./setup";

/** A stay in the menu of one port or trigger. */
export interface Visit {
  topic: string;
  /** What the console calls it. */
  name: string;
  commands: string[];
}

/** Never with an exponent. */
const decimal = (value: number): string => value.toFixed(6).replace(/\.?0+$/, "");

function command<T>(letter: string, value: T | undefined, write: (value: T) => string = String): string[] {
  return value === undefined ? [] : [`${letter} ${write(value)}`.trim()];
}

/** Nothing runs half set up: it is switched off first, or on last. */
function switched(enabled: boolean | undefined, commands: string[]): string[] {
  return enabled ? [...commands, "e true"] : [...command("e", enabled), ...commands];
}

function portCommands(port: PortSetup, dialect: Dialect): string[] {
  const { byteNotation, pollNotation, rateFactor } = dialect;
  const limits = port.maxRate === undefined ? [port.minRate] : [port.minRate ?? 0, port.maxRate];
  const scaled = limits.flatMap((rate) => (rate === undefined ? [] : [Math.round(rate * rateFactor)]));
  return switched(port.enabled, [
    ...command("p", port.power),
    ...command("b", port.baud),
    ...command("s", port.sync, (bytes) => writeBytes(bytes, byteNotation)),
    ...command("es", port.end, (bytes) => writeBytes(bytes, byteNotation)),
    ...command("l", lengthOf(port, dialect), writeLength),
    ...command("i", port.capture),
    ...command("w", scaled.join(" ") || undefined),
    ...command("d", port.pollMessage, (bytes) => writeBytes(bytes, pollNotation)),
    ...command("r", port.poll, (poll) => (poll === "IC" ? poll : decimal(poll * rateFactor))),
  ]);
}

function triggerCommands({ enabled, rate, duty, syncTo }: TriggerSetup, dialect: Dialect): string[] {
  return switched(enabled, [
    ...command("r", rate, decimal),
    ...command("p", duty, decimal),
    ...command("s", syncTo, (port) => (port === "none" ? dialect.freeRunWord : consoleName(port, dialect))),
  ]);
}

export function visit(topic: string, dialect: Dialect, commands: string[] = []): Visit {
  return { topic, name: consoleName(topic, dialect), commands };
}

/** Ports come first, since a trigger can only follow one that is enabled. */
export function visitsFor({ ports, triggers }: Setup, dialect: Dialect): Visit[] {
  return [
    ...SENSOR_PORTS.map(({ topic }) => visit(topic, dialect, portCommands(ports[topic] ?? {}, dialect))),
    ...TRIGGERS.map(({ topic }) => visit(topic, dialect, triggerCommands(triggers[topic] ?? {}, dialect))),
  ].filter(({ commands }) => commands.length > 0);
}
