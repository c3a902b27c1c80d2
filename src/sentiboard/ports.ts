import { GnssError, quote } from "../common/errors";

export type TriggerName = "oc1" | "oc2" | "oc3" | "oc4" | "oc7";

export interface SensorPort {
  /** The id in a frame's header. It does not follow the number on the label. */
  readonly id: number;
  /** As printed on the board. */
  readonly label: string;
  /** The port's name in flows, and `msg.topic`. */
  readonly topic: string;
  readonly kind: "uart" | "rs232" | "rs422" | "spi" | "capture";
  /** The trigger output on its connector. */
  readonly trigger?: TriggerName;
}

export interface Trigger {
  readonly id: number;
  readonly label: string;
  readonly topic: TriggerName;
  /** The labels of the connectors that it reaches, which therefore share one rate and duty cycle. */
  readonly connectors: readonly string[];
}

export const SENSOR_PORTS: readonly SensorPort[] = [
  { id: 4, label: "UART 1", topic: "uart1", kind: "uart", trigger: "oc4" },
  { id: 0, label: "UART 2", topic: "uart2", kind: "uart", trigger: "oc7" },
  { id: 3, label: "UART 3", topic: "uart3", kind: "uart", trigger: "oc4" },
  { id: 1, label: "RS232 1", topic: "rs232_1", kind: "rs232", trigger: "oc7" },
  { id: 5, label: "RS232 2", topic: "rs232_2", kind: "rs232", trigger: "oc4" },
  { id: 2, label: "RS422", topic: "rs422", kind: "rs422", trigger: "oc4" },
  { id: 6, label: "SPI 1", topic: "spi1", kind: "spi", trigger: "oc2" },
  { id: 7, label: "SPI 2", topic: "spi2", kind: "spi", trigger: "oc1" },
  { id: 8, label: "IC", topic: "ic", kind: "capture" },
];

function trigger(id: number, topic: TriggerName, ...ownConnectors: string[]): Trigger {
  const shared = SENSOR_PORTS.filter((port) => port.trigger === topic).map((port) => port.label);
  return { id, label: topic.toUpperCase(), topic, connectors: [...shared, ...ownConnectors] };
}

export const TRIGGERS: readonly Trigger[] = [
  trigger(64, "oc1"),
  trigger(65, "oc2"),
  trigger(66, "oc3", "Ext. Trig"),
  trigger(67, "oc4"),
  trigger(68, "oc7"),
];

const KNOWN = [...SENSOR_PORTS, ...TRIGGERS];
const TOPICS = Array.from(
  { length: 256 },
  (_, id) => KNOWN.find((port) => port.id === id)?.topic ?? `id${id}`,
);

/** An id that is not in the tables is called `id9`, `id10` and so on. */
export function topicOf(id: number): string {
  return TOPICS[id];
}

const squeezed = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, "");

/** The id of a port or trigger given by topic, label or id, in any letter case. */
export function findPortId(name: string | number): number | undefined {
  const word = squeezed(String(name));
  const digits = /^(?:id)?(\d{1,3})$/.exec(word)?.[1];
  if (digits !== undefined) return Number(digits) < TOPICS.length ? Number(digits) : undefined;
  return KNOWN.find((port) => squeezed(port.topic) === word)?.id;
}

/** As `findPortId`, for the value of the setting called `setting`. */
export function portIdOf(name: unknown, setting: string): number {
  const id = typeof name === "string" || typeof name === "number" ? findPortId(name) : undefined;
  if (id !== undefined) return id;
  const topics = KNOWN.map((port) => port.topic).join(", ");
  throw new GnssError(
    "BAD_SETTING",
    `"${setting}" names ${quote(name)}, which is no port of a SentiBoard. Use ${topics} or an id from 0 to 255.`,
  );
}

/** The names in a typed list. Spaces part them too, but not inside a label such as `UART 1`. */
export function splitPortList(text: string): string[] {
  return text.match(/\b(?:uart|rs232|spi|oc) \d\b|[^\s,;]+/gi) ?? [];
}
