import type { IConnackPacket, IPublishPacket, MqttClient } from "mqtt";
import { BrokerConnection, type Login } from "../../cloudlocate/broker-connection";
import type { GnssError } from "../../common/errors";
import { explainWorkerFailure, subscriptionRefused, unsuitableBroker } from "./external-failure";
import { FIXED_REQUEST_TOPIC, requestTopic } from "./intake";

const SHARE = "$share/solvers/";
const DEVICE_FILTER = SHARE + requestTopic("+");
const FILTERS = [DEVICE_FILTER, SHARE + FIXED_REQUEST_TOPIC];

/** MQTT's largest. Mosquitto drops what exceeds this window by more than 1,000 messages. */
const RECEIVE_MAXIMUM = 65_535;
/** Far above the largest request, so that one that is only somewhat too large is told so. */
const MAX_PACKET_BYTES = 65_536;
/** Short, since the broker goes on collecting this worker's share. */
const LONGEST_PAUSE_MS = 5000;
const CONFIRM_DEADLINE_MS = 60_000;
/** The library would read a whole burst without letting other flows run. */
const PACKETS_PER_TURN = 200;
/** Makes the library go on to the next packet without acknowledging this one. */
const NOT_YET = new Error("acknowledged later");

export interface LinkEvents {
  /** If the session was kept, the broker now sends again all that was not acknowledged. */
  connected(isSessionKept: boolean): void;
  received(packet: IPublishPacket): void;
}

/** A worker's lasting MQTT 5 session on the shared subscription. It acknowledges nothing by itself. */
export class ExternalLink extends BrokerConnection {
  /** How many of our messages the broker takes before it has acknowledged them. */
  sendLimit = 0;

  constructor(
    private readonly account: Login,
    sessionSeconds: number,
    private readonly events: LinkEvents,
  ) {
    super(account, LONGEST_PAUSE_MS, {
      protocolVersion: 5,
      clean: false,
      properties: {
        sessionExpiryInterval: sessionSeconds,
        receiveMaximum: RECEIVE_MAXIMUM,
        maximumPacketSize: MAX_PACKET_BYTES,
      },
    });
  }

  /** `settled` is called when the broker has taken or refused the message, unless the connection ends first. */
  publish(
    topic: string,
    payload: string,
    correlationData: Buffer | undefined,
    settled: (refusal?: Error) => void,
  ): void {
    const { client } = this;
    const options = { qos: 1 as const, properties: correlationData && { correlationData } };
    this.gatherWrites();
    const deadline = setTimeout(() => client && this.fail(client), CONFIRM_DEADLINE_MS).unref();
    client?.publish(topic, payload, options, (error) => {
      clearTimeout(deadline);
      if (client === this.client) settled(error);
    });
  }

  /** The library can only acknowledge a message before it reads the next, so the PUBACK is written here. */
  acknowledge(messageId: number): void {
    this.gatherWrites();
    this.client?.stream.write(Buffer.from([0x40, 2, messageId >> 8, messageId & 0xff]));
  }

  /** From now on, the broker gives all new requests to the other workers. */
  async unsubscribe(): Promise<void> {
    await this.client?.unsubscribeAsync(FILTERS);
  }

  protected explain(cause: unknown, wasOnline: boolean): GnssError {
    return explainWorkerFailure(cause, this.account, wasOnline);
  }

  protected listenTo(client: MqttClient): void {
    let count = 0;
    client.handleMessage = (packet, next) => {
      if (client === this.client) this.events.received(packet);
      if (++count % PACKETS_PER_TURN === 0) setImmediate(next, NOT_YET);
      else next(NOT_YET);
    };
    // The "connect" event may come later than the first requests of a kept session.
    client.on("packetreceive", (packet) => {
      if (packet.cmd === "connack" && packet.reasonCode === 0 && client === this.client)
        this.begin(client, packet);
    });
    client.on("connect", () => this.subscribe(client));
    client.on("disconnect", ({ reasonCode }) =>
      this.fail(client, Object.assign(new Error("the broker hung up"), { code: reasonCode })),
    );
  }

  private begin(client: MqttClient, { sessionPresent, properties = {} }: IConnackPacket): void {
    if (properties.sharedSubscriptionAvailable === false || properties.maximumQoS === 0)
      return this.fail(client, unsuitableBroker(this.account, "shared subscriptions with QoS 1"));
    this.sendLimit = properties.receiveMaximum ?? RECEIVE_MAXIMUM;
    this.events.connected(sessionPresent);
  }

  private subscribe(client: MqttClient): void {
    client.subscribe(FILTERS, { qos: 1 }, (error, _, suback) => {
      if (client !== this.client) return;
      // The broker may well forbid the fixed topic, which few devices can use here.
      const granted = suback?.granted[0];
      if (granted === 1) return this.goOnline();
      if (typeof granted !== "number") return this.drop(error);
      if (granted === 0) return this.drop(unsuitableBroker(this.account, "QoS 1"));
      this.drop(subscriptionRefused(this.account, DEVICE_FILTER, granted));
    });
  }

  /** One system call for all that is written in a turn of the event loop. */
  private gatherWrites(): void {
    const stream = this.client?.stream;
    if (!stream || stream.writableCorked > 0) return;
    stream.cork();
    setImmediate(() => stream.uncork());
  }
}
