import { GnssError } from "../common/errors";
import { parseJson } from "../common/settings";
import { finite, isRecord, known, numberWithin } from "../common/values";
import type { Position } from "../fix/position";
import { parseUtc } from "../protocol/gps-time";

/** Real answers have under 200 bytes. */
const MAX_ANSWER_BYTES = 65_536;
const MAX_BRACKETS = 500;

export interface Answer {
  /** The parsed JSON, or the text if it is not JSON. */
  content: unknown;
  /** When the measurement was taken, according to the service. */
  time?: number;
}

/** Thousands of levels would overflow the stack of whatever copies or prints the message. */
function isShallow(text: string): boolean {
  return text.split(/[[{]/, MAX_BRACKETS + 2).length <= MAX_BRACKETS + 1;
}

export function readAnswer(bytes: Buffer): Answer {
  const text = bytes.toString("utf8", 0, MAX_ANSWER_BYTES);
  // Some modems' brokers pass on the zero that ends a C string.
  const content = (isShallow(text) ? parseJson(text.replaceAll("\0", "")) : undefined) ?? text;
  if (!isRecord(content)) return { content };
  return { content, time: parseUtc(content.DateTime ?? content.MeasTime ?? content.MeasxTime) };
}

class NoPositionError extends GnssError {
  constructor(readonly answer: unknown) {
    const shown = (typeof answer === "string" ? answer : JSON.stringify(answer)).slice(0, 300);
    // Our own server's refusals bring their remedy.
    const isExplained =
      isRecord(answer) && isRecord(answer.Error) && typeof answer.Error.Message === "string";
    const advice = isExplained ? "" : " Check the plan, and the limits in measx-filter.";
    super("NO_POSITION", `The service answered without a position: ${shown}${advice}`);
  }
}

const within = (value: unknown, min: number, max: number): number | undefined =>
  numberWithin(finite(value), min, max);

/** Takes each of the four formats that the service has used. */
export function positionOf({ content, time }: Answer, name: string): Position {
  const place = isRecord(content) && isRecord(content.Location) ? content.Location : content;
  if (!isRecord(place)) throw new NoPositionError(content);
  const [lat, lon] = [within(place.Lat, -90, 90), within(place.Lon, -180, 180)];
  // Exactly 0, 0 is what an unfilled record looks like; no solver lands there.
  if (lat === undefined || lon === undefined || (lat === 0 && lon === 0)) throw new NoPositionError(content);
  const alt = within(place.Alt, -1e5, 1e7);
  return known({
    name,
    origin: "cloudlocate",
    valid: true,
    mode: alt === undefined ? "2d" : "3d",
    time: time === undefined ? undefined : new Date(time).toISOString(),
    lat,
    lon,
    alt,
    accuracy: within(place.Unc68 ?? place.Acc, 0, 1e8),
  });
}
