// GeoJSON, read piece by piece, since JSON.parse would block for seconds on a long track.
import { isList, isRecord } from "../../common/values";
import { badTrack, numberOf, type Contents, type TextReader } from "./contents";

const TOKEN = /[\s,:]*(?:([[\]{}])|("[^"\\]*(?:\\.[^"\\]*)*")|([\w.+-]+)(?=[\s,\]}]))/y;
const UNFINISHED = /^(?:"|[\w.+-]*$)/;
const LONGEST_TOKEN = 4_000_000;
const DEEPEST = 100;
const POINTS_PER_STEP = 1000;

interface Level {
  value: unknown[] | Record<string, unknown>;
  /** The member that is being read. */
  key?: string;
}

/** A geometry's positions as one list of longitude, latitude and height, which takes far less memory. */
class Coordinates {
  readonly numbers: number[] = [];
  /** The positions that start a line, counted from 0. */
  readonly starts = new Set<number>();
}

const recordOf = (value: unknown): Record<string, unknown> => (isRecord(value) ? value : {});

export class GeoJsonReader implements TextReader {
  private rest = "";
  private readonly levels: Level[] = [];
  private coordinates?: { value: Coordinates; depth: number };
  private segment: unknown;

  constructor(private readonly contents: Contents) {}

  get isWhole(): boolean {
    return this.levels.length === 0;
  }

  *push(piece: string): Iterable<void> {
    const text = this.rest + piece;
    let from = 0;
    for (;;) {
      TOKEN.lastIndex = from;
      const token = TOKEN.exec(text);
      if (!token) break;
      from = TOKEN.lastIndex;
      const [, bracket, string, word] = token;
      if (bracket === "{" || bracket === "[") this.open(bracket === "{" ? {} : []);
      else if (bracket) yield* this.close();
      else this.put(string ? string.slice(1, -1) : word === "null" ? null : Number(word));
    }
    this.rest = text.slice(from).replace(/^[\s,:]+/, "");
    if (!UNFINISHED.test(this.rest) || this.rest.length > LONGEST_TOKEN) this.fail();
  }

  private fail(): never {
    const place = this.rest && ` at ${JSON.stringify(this.rest.slice(0, 40))}`;
    throw badTrack(`This file's JSON is broken${place}. Export it again.`);
  }

  private open(value: Level["value"]): void {
    if (this.levels.length === DEEPEST) this.fail();
    if (this.levels.at(-1)?.key === "coordinates" && isList(value))
      this.coordinates ??= { value: new Coordinates(), depth: this.levels.length };
    this.levels.push({ value });
  }

  private put(value: unknown): void {
    const level = this.levels.at(-1);
    if (!level) return;
    if (Array.isArray(level.value)) level.value.push(value);
    else if (level.key === undefined) level.key = String(value);
    else {
      if (level.key !== "__proto__") level.value[level.key] = value;
      level.key = undefined;
    }
  }

  private close(): Iterable<void> {
    const { value } = this.levels.pop() ?? this.fail();
    const { coordinates, levels } = this;
    if (coordinates && isList(value)) {
      const { numbers, starts } = coordinates.value;
      if (value.length === 0) starts.add(numbers.length / 3);
      else numbers.push(Number(value[0] ?? NaN), Number(value[1] ?? NaN), Number(value[2] ?? NaN));
      if (levels.length > coordinates.depth) return [];
      this.coordinates = undefined;
      this.put(coordinates.value);
    } else if (
      isRecord(value) &&
      (levels.length === 0 || (isList(levels.at(-1)?.value) && "geometry" in value))
    ) {
      return this.feature(value.geometry ?? value, recordOf(value.properties));
    } else this.put(value);
    return [];
  }

  private *feature(geometry: unknown, properties: Record<string, unknown>): Iterable<void> {
    const { type, coordinates, geometries } = recordOf(geometry);
    if (isList(geometries)) for (const part of geometries) yield* this.feature(part, {});
    if (!(coordinates instanceof Coordinates)) return;
    const { contents } = this;
    const { numbers, starts } = coordinates;
    const place = (index: number) => ({
      lon: numbers[3 * index],
      lat: numbers[3 * index + 1],
      alt: numberOf(numbers[3 * index + 2], "alt"),
    });
    const kind = String(type).toLowerCase();
    if (kind === "point") {
      if (properties.segment !== this.segment) contents.points.break();
      this.segment = properties.segment;
      return contents.points.add({
        ...place(0),
        at: contents.timeOf(properties.time ?? properties.timestamp),
        speed: numberOf(properties.speed, "speed"),
        accuracy: numberOf(properties.accuracy, "error"),
      });
    }
    if (kind.endsWith("polygon")) return;
    // GeoJSON has no times of its own. These are the members that converters from GPX write.
    const given =
      recordOf(properties.coordinateProperties).times ?? properties.coordTimes ?? properties.times;
    const times = isList(given) ? ([] as unknown[]).concat(...(isList(given[0]) ? given : [given])) : [];
    for (let index = 0; index < numbers.length / 3; index++) {
      if (index === 0 || starts.has(index)) contents.line.break();
      contents.line.add({ ...place(index), at: contents.timeOf(times[index]) });
      if (index % POINTS_PER_STEP === 0) yield;
    }
  }
}
