import type { Socket } from "node:net";
import { connectAsync, type MqttClient } from "mqtt";
import { Listeners } from "../../src/common/listeners";
import { FIXED_REQUEST_TOPIC, requestTopic, responseTopic } from "../../src/locator/server/intake";
import { indexAt, measurementAt } from "./requests";

const CONNECTING_AT_ONCE = 50;

export type BrokerKind = "embedded" | "external";

export interface Tally {
  /** Requests whose own device got their own position. */
  answered: number;
  /** Refusals, and positions of another device or of none. */
  wrong: string[];
  repeated: number;
  seconds: number;
}

/** Devices with a connection each. Request number `n` belongs to device `n % count`. */
export class Devices {
  private readonly clients: MqttClient[] = [];
  private readonly answers = new Listeners<[device: number, text: string]>();

  constructor(
    private readonly port: number,
    private readonly kind: BrokerKind,
  ) {}

  /** Connects more devices, until there are `count`. */
  async growTo(count: number): Promise<this> {
    const { clients } = this;
    while (clients.length < count) {
      const length = Math.min(CONNECTING_AT_ONCE, count - clients.length);
      const batch = Array.from({ length }, (_, index) => this.connect(clients.length + index));
      clients.push(...(await Promise.all(batch)));
    }
    return this;
  }

  /** Sends all the requests at once. It stops waiting when nothing has come for `patienceMs`. */
  async ask(requests: Buffer[], patienceMs = 30_000): Promise<Tally> {
    const { clients } = this;
    const answered = new Set<number>();
    const wrong: string[] = [];
    let repeated = 0;
    const stop = this.answers.add((device, text) => {
      const { Location } = JSON.parse(text) as { Location?: { Lat: number; Lon: number } };
      const index = Location && indexAt(Location.Lat, Location.Lon);
      if (index === undefined || index % clients.length !== device) wrong.push(text);
      else if (answered.has(index)) repeated++;
      else answered.add(index);
    });
    const start = performance.now();
    requests.forEach((request, index) => {
      const device = index % clients.length;
      const topic = this.kind === "embedded" ? FIXED_REQUEST_TOPIC : requestTopic(nameOf(device));
      clients[device].publish(topic, request, { qos: 1 });
    });
    const heard = (): number => answered.size + wrong.length;
    for (let before = -1; heard() > before && heard() < requests.length;) {
      before = heard();
      await this.answers.until(() => heard() >= requests.length, patienceMs);
    }
    stop();
    return { answered: answered.size, wrong, repeated, seconds: (performance.now() - start) / 1000 };
  }

  async close(): Promise<void> {
    await Promise.all(this.clients.splice(0).map((client) => client.endAsync(true)));
  }

  private async connect(device: number): Promise<MqttClient> {
    const clientId = nameOf(device);
    const client = await connectAsync({ host: "127.0.0.1", port: this.port, clientId, reconnectPeriod: 0 });
    (client.stream as Socket).setNoDelay(true);
    // A device that loses its connection shows as answers that are missing.
    client.on("error", () => undefined);
    client.on("message", (_, payload) => this.answers.emit(device, payload.toString()));
    await client.subscribeAsync(responseTopic(clientId), { qos: 1 });
    return client;
  }
}

function nameOf(device: number): string {
  return `device-${device}`;
}

export function requestsNow(count: number): Buffer[] {
  const now = Math.floor(Date.now() / 1000) * 1000;
  return Array.from({ length: count }, (_, index) => measurementAt(index, now));
}
