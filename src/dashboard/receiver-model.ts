import { known, roundTo } from "../common/values";
import type { Position } from "../fix/position";
import { PositionClock } from "../fix/position-clock";
import type { Frame } from "../protocol/frame";
import { Trip } from "../track/trip";
import { FeedChoice, type Feed } from "./feed-choice";
import { History } from "./history";
import { JammingWatch } from "./jamming";
import { ReportInterval } from "./report-interval";
import { Gauge, nextRevision, Revised } from "./revisions";
import { Scatter } from "./scatter";
import { Trail } from "./trail";
import type {
  Command,
  FilterPanel,
  JammingPanel,
  Origin,
  Playback,
  ReceiverState,
  SurveyPanel,
  TripView,
  Verdict,
} from "./page-protocol";

const POSITION_FRESH_MS = 5000;
const PANEL_FRESH_MS = 30_000;
/** Three of the filter's default intervals. */
const MEASUREMENT_FRESH_MS = 180_000;
const SHORTEST_GAP_MS = 30_000;
const MAX_VERDICTS = 20;

function lane(freshMs: number): { latest: Gauge<Position>; trail: Trail; clock: PositionClock } {
  return { latest: new Gauge(freshMs), trail: new Trail(), clock: new PositionClock() };
}

/** What the page shows of one receiver. `now` is a steady clock's, in ms. */
export class ReceiverModel {
  readonly createdAt = nextRevision();
  /** When its last position came, and whether that named a receiver of this flow as its source. */
  heard?: { at: number; isWired: boolean };
  readonly survey = new Gauge<SurveyPanel>(PANEL_FRESH_MS);
  private readonly jamming = new Gauge<JammingPanel>(PANEL_FRESH_MS);
  private readonly filter = new Gauge<FilterPanel>(MEASUREMENT_FRESH_MS);
  private readonly jammingWatch = new JammingWatch();
  private readonly feeds = new FeedChoice();
  private readonly epochs = new ReportInterval(SHORTEST_GAP_MS);
  private readonly lanes = {
    receiver: lane(POSITION_FRESH_MS),
    cloudlocate: lane(MEASUREMENT_FRESH_MS),
    snapshot: lane(MEASUREMENT_FRESH_MS),
  };
  private readonly trip = new Trip();
  /** A trip of its own, since the top speed is reset by itself. */
  private readonly sprint = new Trip();
  private readonly figures = new Revised<TripView>();
  private readonly speeds = new History();
  private readonly altitudes = new History();
  private readonly scatter = new Scatter();
  private readonly playback = new Revised<Playback | "live">();
  private followed?: Origin;
  /** UTC minus `now` at the last position that had a time. */
  private utcLead?: number;
  private hostLead?: number;

  constructor(readonly name: string) {}

  takePosition(position: Position, feed: Feed, now: number): void {
    const { origin, lat, lon } = position;
    const { latest, trail, clock } = this.lanes[origin];
    this.hostLead ??= Date.now() - now;
    const paced = clock.advance(position, Math.round(now + this.hostLead));
    const undated = position.timeOfDay === undefined ? undefined : paced;
    const stated = position.time === undefined ? undated : Date.parse(position.time);
    if (origin === "receiver" && !this.feeds.counts(feed, stated, now)) return;
    latest.take(position, now);
    if (lat === undefined || lon === undefined) {
      trail.break();
      if (origin === this.followed) for (const history of [this.speeds, this.altitudes]) history.break();
      return;
    }
    this.utcLead = stated === undefined ? (this.utcLead ?? this.hostLead) : stated - now;
    const time = stated ?? Math.round(now + this.utcLead);
    // Snapshots are occasional by nature, so silence between them is no gap.
    if (origin === "receiver" && this.epochs.note(time)) trail.break();
    trail.add(lat, lon, position.accuracy);
    if (origin === "receiver" && this.followed !== origin) this.scatter.clear();
    if (origin === "receiver" || this.followed === undefined) this.followed = origin;
    if (origin === this.followed) this.travel(position, time);
  }

  takePlayback(playback: Playback | "live" = "live"): void {
    if (playback === (this.playback.current ?? "live")) return;
    this.playback.set(playback);
    this.scatter.clear();
  }

  takeVerdict(verdict: Omit<Verdict, "at">, now: number): void {
    const { accepted = 0, refused = 0, verdicts = [] } = this.filter.current?.value ?? {};
    const panel = {
      accepted: accepted + Number(verdict.ok),
      refused: refused + Number(!verdict.ok),
      verdicts: [...verdicts, { ...verdict, at: Math.round(now) }].slice(-MAX_VERDICTS),
    };
    this.filter.take(panel, now);
  }

  takeJamming(frame: Frame, now: number): void {
    const panel = this.jammingWatch.take(frame, now);
    if (panel) this.jamming.take(panel, now);
  }

  obey(command: Command): void {
    if (command !== "reset-top-speed") this.scatter.clear();
    if (command === "reset-scatter") return;
    this.sprint.reset();
    if (command === "reset-trip") {
      this.trip.reset();
      for (const history of [this.speeds, this.altitudes]) history.clear();
      for (const { trail } of Object.values(this.lanes)) trail.clear();
    }
    if (this.followed) this.showFigures();
  }

  /** Undefined if nothing has changed since that revision. */
  since(seen: number): ReceiverState | undefined {
    const { receiver, cloudlocate, snapshot } = this.lanes;
    const state = known({
      name: this.name,
      playback: this.playback.since(seen),
      receiver: receiver.latest.since(seen),
      cloudlocate: cloudlocate.latest.since(seen),
      snapshot: snapshot.latest.since(seen),
      receiverTrail: receiver.trail.since(seen),
      cloudlocateTrail: cloudlocate.trail.since(seen),
      snapshotTrail: snapshot.trail.since(seen),
      trip: this.figures.since(seen),
      speeds: this.speeds.since(seen),
      altitudes: this.altitudes.since(seen),
      scatter: this.scatter.since(seen),
      scatterPoints: this.scatter.points.since(seen),
      filter: this.filter.since(seen),
      survey: this.survey.since(seen),
      jamming: this.jamming.since(seen),
    });
    return Object.keys(state).length > 1 ? state : undefined;
  }

  private travel(position: Position, time: number): void {
    const { speed, alt = position.altEllipsoid, mode } = position;
    this.trip.add(position, time);
    this.sprint.add(position, time);
    this.scatter.add(position, time);
    this.showFigures();
    if (speed !== undefined) this.speeds.add(time, roundTo(speed, 2));
    // A 2D fix only assumes its height.
    if (alt !== undefined && mode !== "2d") this.altitudes.add(time, roundTo(alt, 2));
  }

  private showFigures(): void {
    const { distance, movingTime, meanSpeed, climb } = this.trip.figures;
    const { topSpeed } = this.sprint.figures;
    this.figures.set(
      known({ distance, movingTime, topSpeed, meanSpeed: movingTime > 0 ? meanSpeed : undefined, climb }),
    );
  }
}
