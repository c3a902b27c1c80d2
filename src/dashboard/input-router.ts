import { isList, isRecord, known, plural } from "../common/values";
import { positionIn, readPosition } from "../fix/position-input";
import { FixStreams } from "../fix/streams";
import type { Frame } from "../protocol/frame";
import type { StreamInfo } from "../protocol/stream-info";
import type { DashboardModel } from "./dashboard-model";
import { readClock, readSources, readTracking } from "./clock-panels";
import { finite, shortText } from "./payload-readers";
import { readSatellites } from "./sky-input";
import { readSurvey } from "./survey";

const LONGEST_NAME = 100;
const JAMMING_FRAMES = ["MON-RF", "MON-HW", "SEC-SIG"];

export function receiverName(given: unknown): string | undefined {
  return shortText(typeof given === "number" ? String(given) : given, LONGEST_NAME) || undefined;
}

/** Sorts what is wired into the node onto the board. */
export class InputRouter {
  private readonly streams: FixStreams;

  constructor(
    private readonly model: DashboardModel,
    /** Runs work that a timer starts. */
    guard: (work: () => void) => void,
    private readonly now: () => number = () => performance.now(),
  ) {
    this.streams = new FixStreams({
      position: (position) => model.receiver(position.name).takePosition(position, "assembled", now()),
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
    if (given) {
      const position = readPosition(given, receiverName(given.name) ?? source);
      if (isList(given.satellites)) position.satellites = readSatellites(given.satellites);
      model.receiver(position.name).takePosition(position, "given", now);
    } else if (topic === "clock") model.takeClock(readClock(payload), now, Date.now());
    else if (topic === "chrony/sources") model.chronySources.take(readSources(payload), now);
    else if (topic === "chrony/tracking") model.chronyTracking.take(readTracking(payload), now);
    else if (topic === "no-measurement") {
      const text = shortText(isRecord(payload) ? payload.reason : payload) ?? "no measurement";
      model.receiver(source).takeVerdict({ ok: false, text }, now);
    } else if (isRecord(measurement) && topic === measurement.type) {
      const count = finite(measurement.satellites);
      const text = count === undefined ? (shortText(topic) ?? "measurement") : plural(count, "satellite");
      const fallback = measurement.fallback === "none" ? undefined : shortText(measurement.fallback);
      model.receiver(source).takeVerdict(known({ ok: true, text, fallback }), now);
    } else return false;
    return true;
  }

  takeFrame(frame: Frame, info: StreamInfo): void {
    const name = receiverName(info.source) ?? "gnss";
    const survey = readSurvey(frame);
    if (survey) return this.model.receiver(name).survey.take(survey, this.now());
    if (JAMMING_FRAMES.includes(frame.name)) return this.model.receiver(name).takeJamming(frame, this.now());
    this.streams.push(frame, { ...info, source: name });
  }

  /** A recording is over. */
  end(source: string): void {
    this.streams.end(receiverName(source) ?? "gnss");
  }

  close(): void {
    this.streams.close();
  }
}
