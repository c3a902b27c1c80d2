import { isList, isRecord, known, plural } from "../common/values";
import type { Position } from "../fix/position";
import { positionIn, readPosition } from "../fix/position-input";
import { FixStreams } from "../fix/streams";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";
import type { DashboardModel } from "./dashboard-model";
import { readClock, readSources, readTracking } from "./clock-panels";
import type { Feed } from "./feed-choice";
import type { Playback } from "./page-protocol";
import type { ReceiverModel } from "./receiver-model";
import { finite, shortText } from "./payload-readers";
import { readSatellites } from "./sky-input";
import { readSurvey } from "./survey";

const LONGEST_NAME = 100;
const JAMMING_FRAMES = ["MON-RF", "MON-HW", "SEC-SIG"];

export function receiverName(given: unknown): string | undefined {
  return shortText(typeof given === "number" ? String(given) : given, LONGEST_NAME) || undefined;
}

/** From `msg.gnss`. */
function playbackOf(gnss: unknown): Playback | undefined {
  if (!isRecord(gnss)) return undefined;
  if (gnss.simulated === true) return "simulated";
  return gnss.live === false ? "replayed" : undefined;
}

/** As the second output of cloudlocate-server sends it. */
function refusalIn(payload: unknown): { name: string; code: string } | undefined {
  if (!isRecord(payload) || typeof payload.message !== "string") return undefined;
  const [name, code] = [receiverName(payload.name), shortText(payload.code, LONGEST_NAME)];
  return name && code ? { name, code } : undefined;
}

/** Sorts what is wired into the node onto the board. */
export class InputRouter {
  private readonly streams: FixStreams<StreamInfo>;

  constructor(
    private readonly model: DashboardModel,
    /** Runs work that a timer starts. */
    guard: (work: () => void) => void,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.streams = new FixStreams<StreamInfo>({
      position: (position, info) => this.takePosition(position, "assembled", info),
      guard,
    });
  }

  /** False for a message that is neither a position nor a report, and may hold frames. */
  takeMessage(msg: Record<string, unknown>): boolean {
    const { topic, payload, measurement, gnss } = msg;
    const { model } = this;
    const now = this.now();
    const source = receiverName(isRecord(gnss) ? gnss.source : undefined) ?? "gnss";
    const given = positionIn(msg);
    const refusal = refusalIn(payload);
    if (given) {
      const position = readPosition(given, receiverName(given.name) ?? source);
      if (isList(given.satellites)) position.satellites = readSatellites(given.satellites);
      this.takePosition(position, "given", gnss);
    } else if (refusal) model.fleet.takeRefusal(refusal.name, refusal.code, Date.now());
    else if (topic === "clock") model.takeClock(readClock(payload), now, Date.now());
    else if (topic === "chrony/sources") model.chronySources.take(readSources(payload), now);
    else if (topic === "chrony/tracking") model.chronyTracking.take(readTracking(payload), now);
    else if (topic === "no-measurement") {
      const text = shortText(isRecord(payload) ? payload.reason : payload) ?? "no measurement";
      this.receiver(source, gnss).takeVerdict({ ok: false, text }, now);
    } else if (isRecord(measurement) && topic === measurement.type) {
      const count = finite(measurement.satellites);
      const text = count === undefined ? (shortText(topic) ?? "measurement") : plural(count, "satellite");
      const fallback = measurement.fallback === "none" ? undefined : shortText(measurement.fallback);
      this.receiver(source, gnss).takeVerdict(known({ ok: true, text, fallback }), now);
    } else return false;
    return true;
  }

  takeFrame(frame: Frame, info: StreamInfo): void {
    const name = receiverName(info.source) ?? "gnss";
    const survey = readSurvey(frame);
    if (survey) return this.receiver(name, info).survey.take(survey, this.now());
    if (JAMMING_FRAMES.includes(frame.name)) return this.receiver(name, info).takeJamming(frame, this.now());
    this.streams.push(frame, { ...info, source: name }, info);
  }

  /** A recording is over. */
  end(source: string): void {
    this.streams.end(receiverName(source) ?? "gnss");
  }

  close(): void {
    this.streams.close();
  }

  private receiver(name: string, gnss: unknown): ReceiverModel {
    const receiver = this.model.receiver(name);
    if (isRecord(gnss)) receiver.takePlayback(playbackOf(gnss));
    return receiver;
  }

  private takePosition(position: Position, feed: Feed, gnss: unknown): void {
    const [now, playback] = [this.now(), playbackOf(gnss)];
    this.model.metrics.take(position, playback === undefined, now);
    const isNewest = this.model.fleet.takePosition(position, playback, Date.now());
    // Solved positions can come from a backlog. A receiver's own time only goes back if its clock was reset.
    if (!isNewest && position.origin !== "receiver") return;
    const receiver = this.model.receiverIfRoom(position.name, isRecord(gnss), now);
    if (isRecord(gnss)) receiver?.takePlayback(playback);
    receiver?.takePosition(position, feed, now);
  }
}
