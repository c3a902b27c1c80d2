import { GnssError, quote } from "../common/errors";
import { parseJson } from "../common/settings";
import { bytesOf, isRecord } from "../common/values";
import { parseUtc } from "../protocol/gps-time";
import { bytesOfMeasurementText } from "./measurement-text";
import { MAX_REQUEST_BYTES } from "./request";
import { bareCompactName } from "../measx/measurement";

/** One satellite's shared ephemerides, the largest JSON that belongs here, have under 0.3 MiB. */
const MAX_JSON_BYTES = 4 << 20;

export interface DeviceRequest {
  body: Buffer;
  /** When it was measured, in ms of UTC, if the device said so. */
  time?: number;
}

/** The object that a payload is, or holds as JSON in text or bytes. */
export function jsonObjectOf(payload: unknown): Record<string, unknown> | undefined {
  const bytes = bytesOf(payload);
  if (sizeOf(bytes ?? payload) > MAX_JSON_BYTES) return undefined;
  if (bytes && !/^\s*\{/.test(bytes.toString("utf8", 0, 64))) return undefined;
  const source = bytes?.toString() ?? payload;
  // Some modems send the zero that ends a C string.
  const parsed = typeof source === "string" ? parseJson(source.replaceAll("\0", "")) : source;
  return isRecord(parsed) ? parsed : undefined;
}

/** Reads a request as a device sends it: the bytes themselves, their hex or Base64, or JSON with the bytes in Base64. */
export function readDeviceRequest(payload: unknown): DeviceRequest {
  const json = jsonObjectOf(payload);
  const bytes = (json ? undefined : bytesOfMeasurementText(payload)) ?? bytesOf(payload);
  checkSize(bytes ?? payload);
  if (json) return readJsonRequest(json);
  if (!bytes) throw badRequest(`it is ${quote(payload)}`);
  if (bytes[0] === 0x7b && !bareCompactName(bytes)) throw badRequest("its JSON is damaged or cut short");
  return { body: bytes };
}

function readJsonRequest({ body, headers }: Record<string, unknown>): DeviceRequest {
  checkSize(body);
  if (typeof body !== "string" || !/^[\w+/\s-]+(=\s*){0,2}$/.test(body)) {
    throw badRequest(`its "body" is ${quote(body)}, not Base64`);
  }
  const stated = isRecord(headers) ? headers.UTCDateTime : undefined;
  const time = parseUtc(stated);
  if (time === undefined && stated !== undefined && stated !== null) {
    throw badRequest(`its UTCDateTime is ${quote(stated)}, not a time such as 2026-01-31T12:00:00`);
  }
  return { body: bytesOfMeasurementText(body) ?? Buffer.from(body, "base64"), time };
}

function sizeOf(content: unknown): number {
  return typeof content === "string" || Buffer.isBuffer(content) ? content.length : 0;
}

function checkSize(content: unknown): void {
  const size = sizeOf(content);
  if (size <= MAX_REQUEST_BYTES) return;
  throw new GnssError(
    "TOO_LARGE",
    `The request has ${size} bytes, and ${MAX_REQUEST_BYTES} is the most. Send fewer epochs.`,
  );
}

function badRequest(why: string): GnssError {
  return new GnssError(
    "BAD_MEASUREMENT",
    `The payload is not a request: ${why}. Send RXM-MEASX frames as bytes, or as {"body": "<Base64>"}.`,
  );
}
