import type { IPublishPacket } from "mqtt";
import { GnssError } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import { Queue } from "../../common/queue";
import { settleWithin } from "../../common/timing";
import { HeldRequests, type HeldRequest } from "./external-held";
import { ExternalLink } from "./external-link";
import { senderOf, unknownSender } from "./external-sender";
import { workerLogin, type ExternalOptions } from "./external-settings";
import {
  responseTopic,
  type IncomingRequest,
  type Intake,
  type IntakeEvents,
  type IntakeState,
  type RequestHandler,
} from "./intake";

export { EXTERNAL_SETTINGS } from "./external-settings";

/** The receive maximum bounds neither the bytes nor the requests of QoS 0. */
const MAX_WAITING_BYTES = 64 << 20;
const MAX_HELD = 100_000;
/** For so long after a connection to a kept session, a request may be one that waited in the broker. */
const BACKLOG_MS = 5000;
const MAX_TIME_UNCERTAINTY = 43_200;
const CLOSE_DEADLINE_MS = 2000;

type Waiting = [HeldRequest, IncomingRequest];

export function externalIntake(
  options: ExternalOptions,
  handler: RequestHandler,
  events: IntakeEvents,
): Intake {
  return new ExternalIntake(options, handler, events);
}

/** One of the workers that share the requests of an MQTT 5 broker. */
class ExternalIntake implements Intake {
  private readonly link: ExternalLink;
  private readonly held: HeldRequests;
  private readonly waiting = new Queue<Waiting>();
  private readonly settled = new Listeners<[]>();
  private waitingBytes = 0;
  private solving = 0;
  private backlogUntil = 0;
  private answerFault?: GnssError;
  private wasSlowed = false;
  private isClosing = false;

  constructor(
    private readonly options: ExternalOptions,
    private readonly handler: RequestHandler,
    private readonly events: IntakeEvents,
  ) {
    this.link = new ExternalLink(workerLogin(options), options.settings.sessionExpiry, {
      connected: (isSessionKept) => {
        this.backlogUntil = isSessionKept ? performance.now() + BACKLOG_MS : 0;
        this.held.reconnected(isSessionKept);
        for (const entry of this.takeWaiting()) if (this.held.has(entry[0])) this.wait(entry);
      },
      received: (packet) => this.receive(packet),
    });
    this.held = new HeldRequests(this.link, (refusal) => this.noteAnswer(refusal));
    this.link.changes.add(() => {
      this.held.flush();
      this.handOver();
      events.changed();
    });
  }

  get state(): IntakeState {
    const { state } = this.link;
    if (state.phase === "offline") return { phase: "failed", error: state.error };
    if (state.phase !== "online") return { phase: "starting" };
    if (this.answerFault) return { phase: "failed", error: this.answerFault };
    return { phase: "ready", isSlowed: this.wasSlowed };
  }

  start(): void {
    this.link.open();
  }

  async close(isRemoved = false): Promise<void> {
    const { link, held } = this;
    this.isClosing = true;
    if (isRemoved && link.isOnline) await settleWithin(link.unsubscribe(), CLOSE_DEADLINE_MS);
    // What is acknowledged now will not be answered a second time.
    await this.settled.until(() => held.unconfirmed === 0 || !link.isOnline, CLOSE_DEADLINE_MS);
    await link.close();
  }

  private receive(packet: IPublishPacket): void {
    const { topic, qos, messageId, properties } = packet;
    const device = senderOf(packet);
    const payload = packet.payload as Buffer;
    const held: HeldRequest = {
      messageId: qos > 0 ? messageId : undefined,
      answerTopic: device && responseTopic(device),
      correlationData: properties?.correlationData && Buffer.from(properties.correlationData),
    };
    const isOverfull = qos === 0 && this.held.size >= MAX_HELD;
    if (!isOverfull) this.held.add(held);
    const request: IncomingRequest = {
      device: device ?? "unknown",
      payload,
      ...this.timeOfArrival(),
      answer: (text) => this.held.answer(held, text),
    };
    if (!device) return this.refuse(request, unknownSender(topic));
    if (isOverfull || this.waitingBytes + payload.length > MAX_WAITING_BYTES)
      return this.refuse(request, overloaded());
    this.wait([held, request]);
    this.handOver();
  }

  private wait(entry: Waiting): void {
    this.waiting.push(entry);
    this.waitingBytes += entry[1].payload.length;
  }

  private takeWaiting(): Waiting[] {
    this.waitingBytes = 0;
    return this.waiting.clear();
  }

  /** MQTT does not tell how long a message waited, only that the session has not expired. */
  private timeOfArrival(): Pick<IncomingRequest, "receivedAt" | "timeUncertainty"> {
    if (performance.now() >= this.backlogUntil) return { receivedAt: Date.now() };
    const { sessionExpiry, timeUncertainty } = this.options.settings;
    return {
      receivedAt: Date.now() - sessionExpiry * 500,
      timeUncertainty: Math.min(MAX_TIME_UNCERTAINTY, timeUncertainty + sessionExpiry / 2),
    };
  }

  private refuse(request: IncomingRequest, fault: GnssError): void {
    this.handler.refuse(request, fault).catch(leaveToBroker);
  }

  private handOver(): void {
    const { waiting, handler } = this;
    if (this.isClosing) return;
    while (waiting.first && this.solving < handler.capacity && this.link.isOnline) {
      const [, request] = waiting.shift();
      this.waitingBytes -= request.payload.length;
      this.solving++;
      handler.handle(request).then(() => {
        this.solving--;
        this.handOver();
      }, leaveToBroker);
    }
    const isSlowed = waiting.first !== undefined;
    if (isSlowed === this.wasSlowed) return;
    this.wasSlowed = isSlowed;
    this.events.changed();
  }

  private noteAnswer(refusal: GnssError | undefined): void {
    this.settled.emit();
    if (refusal === this.answerFault) return;
    this.answerFault = refusal;
    this.events.changed();
  }
}

/** The node is stopping. The request stays unacknowledged, so the next start gets it again. */
function leaveToBroker(): void {}

function overloaded(): GnssError {
  const message =
    "More requests are waiting than this worker can hold. Send them more slowly, or add a worker.";
  return new GnssError("QUEUE_FULL", message);
}
