import { Socket } from "node:net";
import type { MqttClient } from "mqtt";
import { GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import { Alarm, Backoff, settleWithin } from "../common/timing";
import type { Account } from "./account";
import { explainBrokerFailure } from "./broker-failure";

const CONNECT_DEADLINE_MS = 20_000;
const CLOSE_DEADLINE_MS = 2000;
/** A link that lasted this long has recovered, so the next failure is retried quickly again. */
const STEADY_MS = 10_000;

export type BrokerState =
  { phase: "idle" | "connecting" | "online" } | { phase: "offline"; error: GnssError };

/**
 * Stays connected and subscribed to the response topic. Each connection has a new MQTT client,
 * so that the library never resends a request behind our back.
 */
export class BrokerLink {
  state: BrokerState = { phase: "idle" };
  readonly changes = new Listeners<[]>();
  readonly answers = new Listeners<[Buffer]>();

  private client?: MqttClient;
  private onlineSince = Infinity;
  private readonly backoff = new Backoff(100, 30_000);
  private readonly retry = new Alarm(() => this.connect());
  private readonly connectDeadline = new Alarm(() => this.drop(new Error("no answer")));

  constructor(private readonly account: Account) {}

  get isOnline(): boolean {
    return this.state.phase === "online";
  }

  open(): void {
    if (this.state.phase !== "idle") return;
    this.setState({ phase: "connecting" });
    this.connect();
  }

  /** Calls `onDelivered` when the broker has acknowledged the request, and never otherwise. */
  publish(request: Buffer, onDelivered: () => void): void {
    this.client?.publish(this.account.requestTopic, request, { qos: 1 }, (error) => !error && onDelivered());
  }

  /** Gives up the present connection, and makes a new one after a pause. */
  drop(cause?: unknown): void {
    const { client, isOnline } = this;
    this.client = undefined;
    client?.end(true);
    this.connectDeadline.clear();
    if (performance.now() - this.onlineSince > STEADY_MS) this.backoff.reset();
    this.onlineSince = Infinity;
    this.retry.set(this.backoff.next());
    this.setState({ phase: "offline", error: explainBrokerFailure(cause, this.account, isOnline) });
  }

  async close(): Promise<void> {
    const { client, isOnline } = this;
    this.client = undefined;
    this.retry.clear();
    this.connectDeadline.clear();
    this.backoff.reset();
    this.setState({ phase: "idle" });
    if (!client) return;
    // A polite end would wait for ever on a request that the broker has not acknowledged.
    await settleWithin(
      client.endAsync(!isOnline || Object.keys(client.outgoing).length > 0),
      CLOSE_DEADLINE_MS,
    );
    client.stream.destroy();
  }

  private connect(): void {
    const { host, port, tls, clientId, username, password, keepalive } = this.account;
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- flows without CloudLocate need not load it
      const { connect } = require("mqtt") as typeof import("mqtt");
      const protocol = tls ? "mqtts" : "mqtt";
      this.client = connect({
        ...tls,
        protocol,
        host,
        port,
        clientId,
        username,
        password,
        keepalive,
        reconnectPeriod: 0,
      });
      // Otherwise each request would wait some 40 ms behind our acknowledgement of the last answer.
      if (this.client.stream instanceof Socket) this.client.stream.setNoDelay(true);
      this.connectDeadline.set(CONNECT_DEADLINE_MS);
      this.listenTo(this.client);
    } catch (error) {
      this.drop(error);
    }
  }

  private listenTo(client: MqttClient): void {
    const { responseTopic } = this.account;
    const fail = (cause?: unknown): void => void (client === this.client && this.drop(cause));
    client.on("error", fail);
    client.stream.on("error", fail);
    client.on("close", () => fail());
    client.on("message", (topic, payload, { retain }) => {
      // A retained answer belongs to some earlier request.
      if (client === this.client && topic === responseTopic && !retain) this.answers.emit(payload);
    });
    client.on("connect", () => {
      client.subscribe(responseTopic, { qos: 1 }, (error) => {
        if (client !== this.client) return;
        if (error) return fail(client.connected ? this.subscriptionRefused() : undefined);
        this.connectDeadline.clear();
        this.onlineSince = performance.now();
        this.setState({ phase: "online" });
      });
    });
  }

  private subscriptionRefused(): GnssError {
    const message = `The broker refused the subscription to ${this.account.responseTopic}. Check the client id and the response topic.`;
    return new GnssError("SUBSCRIPTION_REFUSED", message);
  }

  private setState(state: BrokerState): void {
    this.state = state;
    this.changes.emit();
  }
}
