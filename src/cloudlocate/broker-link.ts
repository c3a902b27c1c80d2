import type { MqttClient } from "mqtt";
import { GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import type { Account } from "./account";
import { BrokerConnection } from "./broker-connection";
import { explainBrokerFailure } from "./broker-failure";
import { acknowledgeNow } from "./quick-ack";

const LONGEST_PAUSE_MS = 30_000;

/** A device's connection, subscribed to its response topic. */
export class BrokerLink extends BrokerConnection {
  readonly answers = new Listeners<[Buffer]>();

  constructor(private readonly account: Account) {
    super(account, LONGEST_PAUSE_MS);
  }

  /** Calls `onDelivered` when the broker has acknowledged the request, and never otherwise. */
  publish(request: Buffer, onDelivered: () => void): void {
    this.client?.publish(this.account.requestTopic, request, { qos: 1 }, (error) => !error && onDelivered());
  }

  protected explain(cause: unknown, wasOnline: boolean): GnssError {
    return explainBrokerFailure(cause, this.account, wasOnline);
  }

  protected listenTo(client: MqttClient): void {
    const { responseTopic } = this.account;
    client.on("packetreceive", ({ cmd }) => void (cmd === "puback" && acknowledgeNow(client.stream)));
    client.on("message", (topic, payload, { retain }) => {
      // A retained answer belongs to some earlier request.
      if (client === this.client && topic === responseTopic && !retain) this.answers.emit(payload);
    });
    client.on("connect", () => {
      client.subscribe(responseTopic, { qos: 1 }, (error) => {
        if (error) this.fail(client, client.connected ? this.subscriptionRefused() : undefined);
        else if (client === this.client) this.goOnline();
      });
    });
  }

  private subscriptionRefused(): GnssError {
    const message = `The broker refused the subscription to ${this.account.responseTopic}. Check the client id and the response topic.`;
    return new GnssError("SUBSCRIPTION_REFUSED", message);
  }
}
