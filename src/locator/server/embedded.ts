import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Aedes, Client } from "aedes" with { "resolution-mode": "import" };
import { asGnssError, GnssError, messageOf, quote } from "../../common/errors";
import { Backoff, sleep } from "../../common/timing";
import { accessRules, type Access } from "./access";
import { Admission } from "./admission";
import type { ServerCore } from "./core";
import { DeviceStream } from "./device-stream";
import { responseTopic, type Intake, type IntakeEvents, type IntakeState } from "./intake";
import { Journal, type SavedRequest } from "./journal";
import { CONNECT_DEADLINE_MS, Listener, type ListenerOptions } from "./listener";
import { ReadBudget } from "./read-budget";

/** Long enough for a slow computer to work through a full queue. */
const LONGEST_HOLD_MS = 300_000;
const MAX_HELD = 20_000;
/** A device that reads nothing for this long is disconnected, so that its answers do not pile up. */
const DRAIN_DEADLINE_MS = 10_000;

export interface EmbeddedOptions extends ListenerOptions, Access {
  rateLimit: number;
}

/** An MQTT broker that does nothing but take requests and give answers. */
export class EmbeddedIntake implements Intake {
  private readonly listener: Listener;
  private readonly admission: Admission;
  private readonly journal?: Journal;
  private readonly stopping = new AbortController();
  private readonly clients = new Map<string, Client>();
  private broker?: Aedes;
  private starting?: Promise<void>;
  private isListening = false;
  private wasLoginRefused = false;
  private failure?: GnssError;
  private journalFailure?: GnssError;

  constructor(
    private readonly options: EmbeddedOptions,
    private readonly core: ServerCore,
    private readonly events: IntakeEvents,
  ) {
    const { directory, rateLimit, logins } = options;
    const budget = new ReadBudget();
    this.listener = new Listener(
      options,
      (socket) => this.broker?.handle(new DeviceStream(socket, budget)),
      events,
    );
    this.admission = new Admission(
      { capacity: core.capacity, rate: rateLimit, longestWaitMs: LONGEST_HOLD_MS, maxWaiting: MAX_HELD },
      () => events.changed(),
    );
    if (directory) this.journal = new Journal(join(directory, "requests.jsonl"));
    logins.changed.add((clientIds) => {
      this.wasLoginRefused = false;
      for (const clientId of clientIds) this.clients.get(clientId)?.close();
      events.changed();
    });
  }

  get state(): IntakeState {
    const error = this.failure ?? this.journalFailure;
    if (error) return { phase: "failed", error };
    if (!this.isListening) return { phase: "starting" };
    // A stranger's attempt says nothing about a server that has devices.
    const refusesAll = this.wasLoginRefused && this.clients.size === 0;
    return { phase: "ready", refusesAll, devices: this.clients.size, isSlowed: this.admission.waiting > 0 };
  }

  start(): void {
    this.starting = this.keepTrying();
  }

  async close(): Promise<void> {
    this.stopping.abort();
    this.admission.close();
    await this.starting;
    const { broker } = this;
    await Promise.all([
      this.listener.close(),
      broker && new Promise<void>((resolve) => broker.close(resolve)),
    ]);
    await this.journal?.close();
  }

  private async keepTrying(): Promise<void> {
    const { signal } = this.stopping;
    const backoff = new Backoff(500, 30_000);
    let isRecovered = false;
    while (!this.isListening && !signal.aborted) {
      try {
        if (!isRecovered) await this.recover();
        isRecovered = true;
        await this.options.logins.load();
        this.broker ??= await this.createBroker();
        await this.listener.listen();
        [this.isListening, this.failure] = [true, undefined];
      } catch (cause) {
        this.failure = asGnssError(cause);
      }
      this.events.changed();
      if (this.failure) await sleep(backoff.next(), signal);
    }
  }

  /** Solves what the last run left. No device is answered: it could take that for the answer to a newer request. */
  private async recover(): Promise<void> {
    const left = await this.journal
      ?.load((text) => this.events.warn("journal", text))
      .catch((cause: unknown) => {
        const message = `Cannot read the saved requests: ${messageOf(cause)}. Check ${this.options.directory}.`;
        throw new GnssError("JOURNAL_FAILED", message);
      });
    const requests = (left ?? new Map<number, SavedRequest>()).entries();
    const solveInTurn = async (): Promise<void> => {
      for (const [id, request] of requests)
        await this.core.handle({ ...request, answer: () => this.journal?.markAnswered(id) });
    };
    // They take their places in the queue as new requests do, but are never refused for want of one.
    const places = Math.min(left?.size ?? 0, this.core.capacity);
    for (let place = 0; place < places; place++) this.admission.occupy(solveInTurn());
  }

  private async createBroker(): Promise<Aedes> {
    const { Aedes } = await import("aedes").catch((cause: unknown) => {
      const message = `The package aedes did not load: ${messageOf(cause)}. Install this package again.`;
      throw new GnssError("BROKER_MISSING", message);
    });
    const broker = await Aedes.createBroker({
      ...accessRules(this.options, this.take.bind(this), {
        ...this.events,
        loginRefused: () => {
          this.wasLoginRefused = true;
          this.events.changed();
        },
      }),
      connectTimeout: CONNECT_DEADLINE_MS,
      drainTimeout: DRAIN_DEADLINE_MS,
      // MQTT 3.1 allows 23 characters, and u-blox's client ids are longer.
      maxClientsIdLength: 128,
    });
    broker.on("client", (client) => {
      this.wasLoginRefused = false;
      if (!client.closed) this.clients.set(client.id, client);
      this.events.changed();
    });
    broker.on("clientDisconnect", (client) => {
      if (this.clients.get(client.id) === client) this.clients.delete(client.id);
      this.events.changed();
    });
    broker.on("clientError", ({ id }, error) => {
      if (error instanceof GnssError)
        this.events.warn(`client ${error.code}`, `${quote(id)} was disconnected: ${error.message}`);
    });
    (broker as NodeJS.EventEmitter).on("error", (error) =>
      this.events.warn("broker", `The broker failed: ${messageOf(error)}`),
    );
    return broker;
  }

  private take(client: Client, payload: Buffer, qos: number, acknowledge: () => void): void {
    if (this.stopping.signal.aborted) return;
    const request = { device: client.id, payload, receivedAt: Date.now() };
    const release = (client.conn as DeviceStream).hold();
    this.admission.enter({
      device: client.id,
      start: () => {
        release();
        return this.serve(request, qos, acknowledge);
      },
      refuse: (error) => {
        release();
        const answer = (text: string): void => {
          acknowledge();
          this.answer(client.id, text);
        };
        this.core.refuse({ ...request, answer }, error).catch(() => undefined);
      },
    });
  }

  /** A request is acknowledged once it is on the disk or, failing that, once its result has left the node. */
  private serve(request: SavedRequest, qos: number, acknowledge: () => void): Promise<void> {
    const entry = qos > 0 ? this.journal?.add(request) : undefined;
    if (qos === 0) acknowledge();
    const isAcknowledged = entry?.saved.then(
      () => {
        this.noteJournal(undefined);
        acknowledge();
        return true;
      },
      (cause: unknown) => {
        const message = `Requests cannot be saved: ${messageOf(cause)}. Until that is mended, each is acknowledged only after it is solved.`;
        this.noteJournal(new GnssError("JOURNAL_FAILED", message));
        return false;
      },
    );
    return this.core.handle({
      ...request,
      answer: async (text) => {
        if (entry) this.journal?.markAnswered(entry.id);
        // The next node gets the result one turn after it was sent.
        if (qos > 0 && !(await isAcknowledged)) await nextTurn().then(acknowledge);
        this.answer(request.device, text);
      },
    });
  }

  private noteJournal(failure: GnssError | undefined): void {
    if (failure?.code === this.journalFailure?.code) return;
    this.journalFailure = failure;
    this.events.changed();
  }

  private answer(device: string, text: string): void {
    const topic = responseTopic(device);
    const client = this.clients.get(device) as
      (Client & { subscriptions: Record<string, unknown> }) | undefined;
    if (!client?.subscriptions[topic]) return;
    // The broker lowers the QoS to that of the subscription.
    const packet = {
      cmd: "publish",
      topic,
      payload: Buffer.from(text),
      qos: 1,
      dup: false,
      retain: false,
    } as const;
    client.publish(packet, () => undefined);
  }
}
