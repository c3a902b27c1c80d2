import { mkdir, open, readFile, type FileHandle } from "node:fs/promises";
import { dirname } from "node:path";
import { writeDurably } from "../../common/durable-file";
import { codeOf } from "../../common/errors";
import { setAside } from "../../common/set-aside";
import { parseJson } from "../../common/settings";
import { Alarm } from "../../common/timing";
import { isList, isRecord } from "../../common/values";
import type { IncomingRequest } from "./intake";

export type SavedRequest = Omit<IncomingRequest, "answer">;

const HEADER = { format: "gnss-server-journal", version: 1 };
/** The file is written afresh when this much of it, and more than half, is of answered requests. */
const REWRITE_BYTES = 4 << 20;
/** An answered request is kept this long at least, so that later nodes can save its position. */
const KEEP_MS = 1000;

/** The requests that were acknowledged and not yet answered. All that come during one write share the next. */
export class Journal {
  private readonly lines = new Map<number, string>();
  private liveBytes = 0;
  private fileBytes = 0;
  private lastId = 0;
  /** Absent while the file may end in half a line. */
  private file?: FileHandle;
  private unwritten = "";
  private nextWrite?: Promise<void>;
  private lastWrite: Promise<unknown> = Promise.resolve();
  private answered: number[] = [];
  private answeredEarlier: number[] = [];
  private isClosed = false;
  private readonly ageing = new Alarm(() => {
    this.forget(this.answeredEarlier);
    [this.answeredEarlier, this.answered] = [this.answered, []];
    if (this.answeredEarlier.length > 0) this.ageing.set(KEEP_MS);
  });

  constructor(private readonly path: string) {}

  /** Gives what the last run left unanswered, by id. Call it before anything else. */
  async load(warn: (text: string) => void): Promise<Map<number, SavedRequest>> {
    const text = await readFile(this.path, "utf8").catch((error: unknown) => {
      if (codeOf(error) === "ENOENT") return undefined;
      throw error;
    });
    if (text === undefined) return new Map();
    const { requests, isWhole } = parseJournal(text);
    if (!isWhole) {
      const kept = await setAside(this.path);
      warn(
        `The journal is damaged or from a later release, so requests may be missing. It is kept as ${kept}.`,
      );
    }
    const left = new Map([...requests.values()].map((request) => [this.remember(request), request]));
    if (!isWhole) await this.write().catch(() => undefined);
    return left;
  }

  /** `saved` resolves once the request would survive a power cut. */
  add(request: SavedRequest): { id: number; saved: Promise<void> } {
    const id = this.remember(request);
    return { id, saved: this.write() };
  }

  markAnswered(id: number): void {
    if (this.isClosed) return;
    this.answered.push(id);
    if (!this.ageing.isSet) this.ageing.set(KEEP_MS);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.ageing.clear();
    this.forget([...this.answeredEarlier, ...this.answered]);
    await this.lastWrite;
    await this.closeFile();
  }

  private remember({ device, receivedAt, payload }: SavedRequest): number {
    const id = ++this.lastId;
    const line = `${JSON.stringify({ id, device, receivedAt, payload: payload.toString("base64") })}\n`;
    this.lines.set(id, line);
    this.liveBytes += line.length;
    this.unwritten += line;
    return id;
  }

  private forget(ids: number[]): void {
    if (ids.length === 0) return;
    for (const id of ids) {
      this.liveBytes -= this.lines.get(id)?.length ?? 0;
      this.lines.delete(id);
    }
    this.unwritten += `${JSON.stringify({ answered: ids })}\n`;
    // If this fails, they are only solved once more.
    void this.write();
  }

  private write(): Promise<void> {
    if (this.nextWrite) return this.nextWrite;
    this.nextWrite = this.lastWrite.then(() => this.commit());
    this.lastWrite = this.nextWrite.catch(() => this.closeFile());
    return this.nextWrite;
  }

  private async commit(): Promise<void> {
    const text = this.unwritten;
    [this.unwritten, this.nextWrite] = ["", undefined];
    const waste = this.fileBytes - this.liveBytes;
    if (!this.file || waste > Math.max(REWRITE_BYTES, this.liveBytes)) return this.rewrite();
    this.fileBytes += text.length;
    await this.file.appendFile(text);
    await this.file.datasync();
  }

  private async rewrite(): Promise<void> {
    const text = `${JSON.stringify(HEADER)}\n${[...this.lines.values()].join("")}`;
    await this.closeFile();
    await mkdir(dirname(this.path), { recursive: true });
    await writeDurably(this.path, text);
    this.fileBytes = text.length;
    this.file = await open(this.path, "a");
  }

  private async closeFile(): Promise<void> {
    const { file } = this;
    this.file = undefined;
    await file?.close().catch(() => undefined);
  }
}

function parseJournal(text: string): { requests: Map<unknown, SavedRequest>; isWhole: boolean } {
  const requests = new Map<unknown, SavedRequest>();
  // A last line without its end was cut short, and so never acknowledged.
  const [header, ...entries] = text.split("\n").slice(0, -1).map(parseJson);
  if (!isRecord(header) || header.format !== HEADER.format || header.version !== HEADER.version)
    return { requests, isWhole: false };
  let isWhole = true;
  for (const entry of entries) {
    const { id, device, receivedAt, payload, answered } = isRecord(entry)
      ? entry
      : ({} as Record<string, unknown>);
    if (isList(answered)) for (const each of answered) requests.delete(each);
    else if (typeof device === "string" && typeof receivedAt === "number" && typeof payload === "string")
      requests.set(id, { device, receivedAt, payload: Buffer.from(payload, "base64") });
    else isWhole = false;
  }
  return { requests, isWhole };
}
