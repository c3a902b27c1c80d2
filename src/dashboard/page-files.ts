import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { GnssError } from "../common/errors";

const DIRECTORY = join(__dirname, "..", "..", "dashboard");
const TYPES = {
  "index.html": "text/html",
  "app.js": "text/javascript",
  "app.css": "text/css",
  "world.json": "application/json",
};
/** Dialogs draw the outline too, so it lies among the editor's resources. */
const OUTLINE = join(DIRECTORY, "..", "..", "resources", "world.json");

export type PageFile = keyof typeof TYPES;

interface Loaded {
  plain: Buffer;
  packed: Buffer;
  tag: string;
}

const loaded = new Map<PageFile, Loaded>();

export function isPageFile(name: string): name is PageFile {
  return Object.hasOwn(TYPES, name);
}

async function load(name: PageFile): Promise<Loaded> {
  const plain = await readFile(name === "world.json" ? OUTLINE : join(DIRECTORY, name)).catch(
    (cause: unknown) => {
      throw new GnssError(
        "PAGE_MISSING",
        `The dashboard's ${name} cannot be read. Install the package again.`,
        { cause },
      );
    },
  );
  const tag = `W/"${createHash("sha256").update(plain).digest("base64url").slice(0, 20)}"`;
  const file = { plain, packed: await promisify(gzip)(plain), tag };
  loaded.set(name, file);
  return file;
}

/** Browsers ask each time whether their copy still holds, so an upgrade shows at once. */
export async function sendPageFile(
  name: PageFile,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { plain, packed, tag } = loaded.get(name) ?? (await load(name));
  response
    .setHeader("Cache-Control", "private, no-cache")
    .setHeader("ETag", tag)
    .appendHeader("Vary", "Accept-Encoding");
  if (request.headers["if-none-match"] === tag) return void response.writeHead(304).end();
  const takesGzip = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/.test(
    String(request.headers["accept-encoding"]),
  );
  if (takesGzip) response.setHeader("Content-Encoding", "gzip");
  response.setHeader("Content-Type", `${TYPES[name]}; charset=utf-8`).end(takesGzip ? packed : plain);
}
