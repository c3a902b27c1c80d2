import { GnssError, quote } from "../../common/errors";
import { findPortId, SENSOR_PORTS, TRIGGERS, type SensorPort, type Trigger } from "../ports";

const topics = (list: readonly { topic: string }[]): string => list.map(({ topic }) => topic).join(", ");

function find<T extends { id: number }>(list: readonly T[], name: unknown): T | undefined {
  const id = typeof name === "string" || typeof name === "number" ? findPortId(name) : undefined;
  return list.find((entry) => entry.id === id);
}

function unknownName(setting: string, name: unknown, noun: string, choices: string): never {
  throw new GnssError(
    "BAD_SETTING",
    `"${setting}" names ${quote(name)}, which is no ${noun}. Use ${choices}.`,
  );
}

export function sensorPort(name: unknown, setting: string): SensorPort {
  return find(SENSOR_PORTS, name) ?? unknownName(setting, name, "sensor port", topics(SENSOR_PORTS));
}

export function portOrTrigger(name: unknown, setting: string): SensorPort | Trigger {
  const all = [...SENSOR_PORTS, ...TRIGGERS];
  return find(all, name) ?? unknownName(setting, name, "port or trigger", topics(all));
}

/** A trigger by its own name, or by that of a connector which it reaches. */
export function triggerAt(name: string, setting: string): Trigger {
  const output = /^ext\W*(trig)?$/i.test(name.trim()) ? "oc3" : (find(SENSOR_PORTS, name)?.trigger ?? name);
  const choices = `${topics(TRIGGERS)}, or a connector such as uart1 or ext`;
  return find(TRIGGERS, output) ?? unknownName(setting, name, "trigger", choices);
}
