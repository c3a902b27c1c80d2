import { RecentMap } from "../common/recent-map";
import { Alarm } from "../common/timing";
import { isRecord, known, oneOf, plural } from "../common/values";
import { EPOCH_QUIET_MS, FixAssembler } from "../fix/assembler";
import { ORIGINS, type Position } from "../fix/position";
import type { Frame } from "../protocol/frame";
import { isRecording, type StreamInfo } from "../protocol/stream-info";
import { MAX_RECEIVERS, type Board } from "./board";
import { readClock, readSources, readTracking } from "./clock-panels";
import { readSurvey } from "./frame-panels";
import { finite, shortText } from "./loose";
import { readPosition } from "./position-input";

const LONGEST_NAME = 100;
const JAMMING_FRAMES = ["MON-RF", "MON-HW", "SEC-SIG"];

export function receiverName(given: unknown): string | undefined {
  return shortText(typeof given === "number" ? String(given) : given, LONGEST_NAME) || undefined;
}

/** A decoded frame may have `lat` and `lon` too, but in the receiver's units and without a check of the fix. */
function isPosition(payload: Record<string, unknown>, msg: Record<string, unknown>): boolean {
  if (oneOf(payload.origin, ORIGINS)) return true;
  return msg.raw === undefined && !("iTOW" in payload) && ("lat" in payload || payload.valid === false);
}

/** Sorts what is wired into the node onto the board. */
export class Intake {
  private readonly streams = new RecentMap<string, { assembler: FixAssembler; quiet: Alarm }>(
    MAX_RECEIVERS,
    ({ quiet }) => quiet.clear(),
  );

  constructor(
    private readonly board: Board,
    /** Runs work that a timer starts. */
    private readonly guard: (work: () => void) => void,
    private readonly now: () => number = () => performance.now(),
  ) {}

  /** False for a message that is neither a position nor a report, and may hold frames. */
  takeMessage(msg: Record<string, unknown>): boolean {
    const { topic, payload, measurement, gnss } = msg;
    const { board } = this;
    const now = this.now();
    const source = receiverName(isRecord(gnss) ? gnss.source : undefined) ?? "gnss";
    if (isRecord(payload) && isPosition(payload, msg)) {
      const position = readPosition(payload, receiverName(payload.name) ?? source);
      board.receiver(position.name).takePosition(position, "given", now);
    } else if (topic === "clock") board.takeClock(readClock(payload), now, Date.now());
    else if (topic === "chrony/sources") board.chronySources.take(readSources(payload), now);
    else if (topic === "chrony/tracking") board.chronyTracking.take(readTracking(payload), now);
    else if (topic === "no-measurement") {
      const text = shortText(isRecord(payload) ? payload.reason : payload) ?? "no measurement";
      board.receiver(source).takeVerdict({ ok: false, text }, now);
    } else if (isRecord(measurement) && topic === measurement.type) {
      const count = finite(measurement.satellites);
      const text = count === undefined ? (shortText(topic) ?? "measurement") : plural(count, "satellite");
      const fallback = measurement.fallback === "none" ? undefined : shortText(measurement.fallback);
      board.receiver(source).takeVerdict(known({ ok: true, text, fallback }), now);
    } else return false;
    return true;
  }

  takeFrame(frame: Frame, info: StreamInfo): void {
    const name = receiverName(info.source) ?? "gnss";
    const survey = readSurvey(frame);
    if (survey) return this.board.receiver(name).survey.take(survey, this.now());
    if (JAMMING_FRAMES.includes(frame.name)) return this.board.receiver(name).takeJamming(frame, this.now());
    const { assembler, quiet } = this.streams.use(name, () => {
      const assembler = new FixAssembler({ name });
      return { assembler, quiet: new Alarm(() => this.guard(() => this.show(assembler.end()))) };
    });
    if (!isRecording(info)) quiet.set(EPOCH_QUIET_MS);
    this.show(assembler.push(frame, isRecording(info) ? undefined : info.receivedAt));
  }

  /** A recording is over. */
  end(source: string): void {
    const name = receiverName(source) ?? "gnss";
    const stream = this.streams.get(name);
    this.streams.delete(name);
    stream?.quiet.clear();
    this.show(stream?.assembler.end() ?? []);
  }

  close(): void {
    for (const { quiet } of this.streams.values()) quiet.clear();
  }

  private show(positions: Position[]): void {
    for (const position of positions)
      this.board.receiver(position.name).takePosition(position, "assembled", this.now());
  }
}
