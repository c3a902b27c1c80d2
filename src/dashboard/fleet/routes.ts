import type { IncomingMessage, ServerResponse } from "node:http";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { GnssError, quote } from "../../common/errors";
import type { Fleet } from "./fleet";

const SMALLEST_TO_COMPRESS = 2000;

function answerTo(fleet: Fleet, resource: string, query: URLSearchParams): unknown {
  if (resource === "devices") return fleet.since(query.get("since") ?? "", Date.now());
  if (resource !== "trail") throw new GnssError("NOT_FOUND", "The dashboard does not offer this.");
  const name = query.get("name") ?? "";
  const trail = fleet.trailOf(name);
  if (!trail) throw new GnssError("NOT_FOUND", `No device is called ${quote(name)}.`);
  return trail;
}

/** Answers the addresses of `FleetUrls`. */
export async function sendFleet(
  fleet: Fleet,
  resource: string,
  query: URLSearchParams,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const text = JSON.stringify(answerTo(fleet, resource, query));
  const isCompressed =
    text.length >= SMALLEST_TO_COMPRESS && /\bgzip\b/.test(String(request.headers["accept-encoding"]));
  const body = isCompressed ? await promisify(gzip)(text, { level: 1 }) : text;
  response.writeHead(200, {
    "Content-Type": "application/json; charset=utf-8",
    Vary: "Accept-Encoding",
    ...(isCompressed && { "Content-Encoding": "gzip" }),
  });
  response.end(body);
}
