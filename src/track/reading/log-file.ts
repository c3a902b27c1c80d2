// Reads every format that track-log writes.
import { FixStreams } from "../../fix/streams";
import { parseTimeOfDay, PositionClock } from "../../fix/position-clock";
import type { Position } from "../../fix/position";
import type { Frame } from "../../protocol/frame";
import { Framer } from "../../protocol/framing/framer";
import { FORMATS, type FormatName } from "../formats";
import { isRaw } from "../formats/format";
import { Gaps } from "../gaps";
import { isPoint } from "../point";
import { badTrack, numberOf, type Contents, type TextReader } from "./contents";
import { OverviewBuilder, type TrackOverview } from "./overview";
import { readInSlices, readTextTrack, type Pause } from "./text-track";

const LONGEST_ROW = 4096;

/** For our own files, in which no cell before the name is quoted. */
class CsvReader implements TextReader {
  private rest = "";
  private columns?: string[];
  private segment?: string;

  constructor(private readonly contents: Contents) {}

  get isWhole(): boolean {
    return this.rest === "";
  }

  push(text: string): void {
    const rows = (this.rest + text).split("\n");
    this.rest = rows.pop()?.slice(0, LONGEST_ROW) ?? "";
    for (const row of rows) {
      if (this.columns) this.row(row.split(","), this.columns);
      else this.columns = row.split(",");
    }
  }

  private row(cells: string[], columns: string[]): void {
    const cell = (name: string): string | undefined => cells[columns.indexOf(name)];
    if (cell("segment") !== this.segment) this.contents.track.break();
    this.segment = cell("segment");
    this.contents.track.add({
      lat: numberOf(cell("lat"), "place") ?? NaN,
      lon: numberOf(cell("lon"), "place") ?? NaN,
      at: this.contents.timeOf(cell("iso_time")),
      alt: numberOf(cell("alt"), "alt"),
      speed: numberOf(cell("speed"), "speed"),
      accuracy: numberOf(cell("accuracy"), "error"),
      hdop: numberOf(cell("hdop"), "error"),
      mode: cell("mode") === "2d" ? "2d" : "3d",
    });
  }
}

async function readFrames(chunks: AsyncIterable<Uint8Array>, pause: Pause): Promise<TrackOverview> {
  const [framer, builder, clock, gaps] = [
    new Framer(),
    new OverviewBuilder(),
    new PositionClock(),
    new Gaps(),
  ];
  // From the clock's time to UTC. The date may come late or never, which leaves the times on 1 January 1970.
  let offset: number | undefined;
  const position = (fix: Position): void => {
    const at = clock.advance(fix, 0);
    if (!isPoint(fix)) return gaps.break();
    offset = fix.time ? Date.parse(fix.time) - at : (offset ?? (parseTimeOfDay(fix.timeOfDay) ?? 0) - at);
    if (gaps.startsSegment(at)) builder.break();
    builder.add({ ...fix, alt: fix.alt ?? fix.altEllipsoid, at });
  };
  const streams = new FixStreams({ position, guard: (work) => work() });
  const take = (frames: Frame[]): void => {
    for (const frame of frames)
      streams.push(frame, { protocol: frame.protocol, source: "", receivedAt: 0, live: false });
  };
  await readInSlices(chunks, (piece) => take(framer.push(piece)), pause);
  take(framer.end());
  streams.flush();
  if (builder.count === 0) throw badTrack("This log holds no position with a fix.");
  const overview = builder.finish();
  for (const point of overview.points) point.at = (point.at ?? 0) + (offset ?? 0);
  return overview;
}

export function readLogFile(
  format: FormatName,
  chunks: AsyncIterable<Uint8Array>,
  pause: Pause,
): Promise<TrackOverview> {
  if (isRaw(FORMATS[format])) return readFrames(chunks, pause);
  return readTextTrack(
    chunks,
    pause,
    format === "csv" ? (_, contents) => new CsvReader(contents) : undefined,
  );
}
