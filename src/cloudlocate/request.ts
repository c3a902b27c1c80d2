import { GnssError } from "../common/errors";
import { bareCompactName, isCompact, readMeasx, whyUnframed } from "../measx/measurement";
import type { Frame } from "../protocol/frame";
import { splitFrames } from "../protocol/framing/framer";
import { ubxPayload } from "../protocol/ubx/frame";

export const MAX_REQUEST_BYTES = 8192;
/** From this age on, the service must be told when the measurement was taken. */
const FRESH_MS = 59_000;

export type RequestFormat = "auto" | "binary" | "json";

/** The frames of a measurement. Throws unless the bytes are whole, sound frames and nothing else. */
export function measurementFrames(bytes: Buffer): Frame[] {
  const frames = splitFrames(bytes);
  const framedBytes = frames.reduce((sum, { raw }) => sum + raw.length, 0);
  if (frames.length === 0 || framedBytes !== bytes.length) {
    throw badMeasurement(
      `${bytes.length - framedBytes} of its ${bytes.length} bytes are not part of a valid UBX frame` +
        (frames.length === 0 ? `; ${whyUnframed(bytes)}` : ""),
    );
  }
  for (const frame of frames) {
    const fault = frame.name === "RXM-MEASX" ? readMeasx(frame) : undefined;
    if (typeof fault === "string") throw badMeasurement(`its RXM-MEASX is damaged: ${fault}`);
    if (!isMeasurement(frame.name)) throw badMeasurement(`it holds ${frame.name}`);
  }
  return frames;
}

export function isMeasurement(name: string): boolean {
  return name === "RXM-MEASX" || name === "NAV-PVT" || isCompact(name);
}

export function badMeasurement(why: string): GnssError {
  return new GnssError(
    "BAD_MEASUREMENT",
    `The payload is not a measurement: ${why}. Send what measx-filter gives on its first output.`,
  );
}

/** The bytes that the service wants: MEASX and NAV-PVT whole, and compact messages bare unless `frameCompact`. */
export function requestBody(bytes: Buffer, frameCompact: boolean): Buffer {
  if (bytes.length > MAX_REQUEST_BYTES) throw tooLarge(bytes.length, "");
  if (bareCompactName(bytes)) return bytes;
  const parts = measurementFrames(bytes).map(({ name, raw }) =>
    isCompact(name) && !frameCompact ? ubxPayload(raw) : raw,
  );
  return Buffer.concat(parts);
}

/** `time` is when it was measured, in ms of UTC. */
export function buildRequest(
  body: Buffer,
  time: number | undefined,
  format: RequestFormat,
  now: number,
): Buffer {
  // A time far ahead means that the host's clock is wrong, and then the age is unknown.
  const isStale = time !== undefined && Math.abs(now - time) >= FRESH_MS;
  if (format === "binary" || (format === "auto" && !isStale)) return body;
  const headers = time === undefined ? undefined : { UTCDateTime: serviceTime(time) };
  const request = Buffer.from(JSON.stringify({ body: body.toString("base64"), headers }));
  if (request.length > MAX_REQUEST_BYTES) throw tooLarge(request.length, " as JSON");
  return request;
}

/** UTC with no zone and no fraction. */
function serviceTime(utcMs: number): string {
  return new Date(utcMs).toISOString().slice(0, 19);
}

function tooLarge(size: number, form: string): GnssError {
  return new GnssError(
    "TOO_LARGE",
    `The request is ${size} bytes${form}, and the service takes ${MAX_REQUEST_BYTES} at most. ` +
      "Collect fewer epochs in measx-filter, or switch off constellations that you do not use.",
  );
}
