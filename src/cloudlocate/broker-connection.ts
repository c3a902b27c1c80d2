import type { Socket } from "node:net";
import type { IClientOptions, MqttClient } from "mqtt";
import type { GnssError } from "../common/errors";
import { Listeners } from "../common/listeners";
import { Alarm, Backoff, settleWithin } from "../common/timing";
import type { Account } from "./account";

const CONNECT_DEADLINE_MS = 20_000;
const CLOSE_DEADLINE_MS = 2000;
/** A link that lasted this long has recovered, so the next failure is retried quickly again. */
const STEADY_MS = 10_000;

export type Login = Omit<Account, "requestTopic" | "responseTopic">;

export type BrokerState =
  { phase: "idle" | "connecting" | "online" } | { phase: "offline"; error: GnssError };

/** Stays connected. Each connection has a new MQTT client, so that the library never resends behind our back. */
export abstract class BrokerConnection {
  state: BrokerState = { phase: "idle" };
  readonly changes = new Listeners<[]>();

  protected client?: MqttClient;
  private onlineSince = Infinity;
  private readonly backoff: Backoff;
  private readonly retry = new Alarm(() => this.connect());
  private readonly connectDeadline = new Alarm(() => this.drop(new Error("no answer")));

  constructor(
    private readonly login: Login,
    longestPauseMs: number,
    private readonly options: IClientOptions = {},
  ) {
    this.backoff = new Backoff(100, longestPauseMs);
  }

  get isOnline(): boolean {
    return this.state.phase === "online";
  }

  open(): void {
    if (this.state.phase !== "idle") return;
    this.setState({ phase: "connecting" });
    this.connect();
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
    this.setState({ phase: "offline", error: this.explain(cause, isOnline) });
  }

  async close(): Promise<void> {
    const { client, isOnline } = this;
    this.client = undefined;
    this.retry.clear();
    this.connectDeadline.clear();
    this.backoff.reset();
    this.setState({ phase: "idle" });
    if (!client) return;
    // A polite end would wait for ever on a message that the broker has not acknowledged.
    const isForced = !isOnline || Object.keys(client.outgoing).length > 0;
    await settleWithin(client.endAsync(isForced), CLOSE_DEADLINE_MS);
    client.stream.destroy();
  }

  /** Subscribes with a new client, and then calls `goOnline`. */
  protected abstract listenTo(client: MqttClient): void;

  /** `cause` is undefined if the broker only hung up. */
  protected abstract explain(cause: unknown, wasOnline: boolean): GnssError;

  protected goOnline(): void {
    this.connectDeadline.clear();
    this.onlineSince = performance.now();
    this.setState({ phase: "online" });
  }

  /** Does nothing for a client that has been given up. */
  protected fail(client: MqttClient, cause?: unknown): void {
    if (client === this.client) this.drop(cause);
  }

  private connect(): void {
    const { host, port, tls, clientId, username, password, keepalive } = this.login;
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- flows without CloudLocate need not load it
      const { connect } = require("mqtt") as typeof import("mqtt");
      const protocol = tls ? "mqtts" : "mqtt";
      const client = (this.client = connect({
        ...tls,
        ...this.options,
        protocol,
        host,
        port,
        clientId,
        username,
        password,
        keepalive,
        reconnectPeriod: 0,
      }));
      // Otherwise a small packet waits up to 40 ms for the one before it to be acknowledged.
      (client.stream as Socket).setNoDelay(true);
      this.connectDeadline.set(CONNECT_DEADLINE_MS);
      client.on("error", (error) => this.fail(client, error));
      client.stream.on("error", (error) => this.fail(client, error));
      client.on("close", () => this.fail(client));
      this.listenTo(client);
    } catch (error) {
      this.drop(error);
    }
  }

  private setState(state: BrokerState): void {
    this.state = state;
    this.changes.emit();
  }
}
