import {
  appendFileSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  truncateSync,
} from "node:fs";
import { open, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { PARTIAL_SUFFIX, syncDirectory } from "../common/durable-file";
import { codeOf, GnssError, messageOf } from "../common/errors";
import { HEADER, linesOf, readState, type SavedState, type StateRecord } from "./state-records";

const SMALLEST_REWRITE = 1_000_000;
const GROWTH_BEFORE_REWRITE = 4;
const NEWLINE = 10;

/**
 * A file of JSON lines that grows, and is written afresh from time to time. Lines are added synchronously, so
 * that no deploy can come between saving an event and sending it. Waiting for the disk is left to `sync`.
 */
export class StateFile {
  private size = 0;
  private sizeWhenFresh = 0;
  /** The file lacks something, or holds something that must go. */
  private isStale = false;
  private isUnsynced = false;
  private addedDuringRewrite?: string;
  private running?: Promise<void>;
  private next?: Promise<void>;

  constructor(
    private readonly path: string,
    private readonly everything: () => StateRecord[],
  ) {}

  /** Keeps a copy of a damaged file, and tells `warn` of it. */
  load(warn: (text: string) => void): SavedState {
    let bytes = Buffer.alloc(0);
    try {
      bytes = readFileSync(this.path);
    } catch (error) {
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "ENOTDIR")
        throw new GnssError(
          "STATE_UNREADABLE",
          `The saved zones and devices cannot be read: ${messageOf(error)}. Put that right, and deploy again.`,
        );
    }
    const state = readState(bytes.toString(), this.path);
    this.size = bytes.lastIndexOf(NEWLINE) + 1;
    if (state.isDamaged) {
      const kept = `${this.path}.${Date.now()}.unreadable`;
      copyFileSync(this.path, kept);
      warn(
        `The saved state is damaged, so an event may repeat or a zone may be missing. A copy is in ${kept}.`,
      );
      this.isStale = true;
    }
    if (this.size < bytes.length) this.dropUnfinishedLine();
    return state;
  }

  add(records: StateRecord[]): void {
    const lines = linesOf(records);
    try {
      if (this.size > 0 && !existsSync(this.path)) [this.size, this.isStale] = [0, true];
      if (this.size === 0) mkdirSync(dirname(this.path), { recursive: true });
      const text = this.size === 0 ? HEADER + lines : lines;
      appendFileSync(this.path, text, { mode: 0o600 });
      this.size += Buffer.byteLength(text);
    } catch (error) {
      this.dropUnfinishedLine();
      this.isStale = true;
      throw this.failure(error);
    }
    this.isUnsynced = true;
    if (this.addedDuringRewrite !== undefined) this.addedDuringRewrite += lines;
  }

  /** Resolves once all that was added would survive a power cut. Callers share a turn. */
  sync(): Promise<void> {
    const start = (): Promise<void> => {
      this.next = undefined;
      return (this.running = this.write().finally(() => (this.running = undefined)));
    };
    return this.next ?? (this.running ? (this.next = this.running.then(start, start)) : start());
  }

  private async write(): Promise<void> {
    const isLarge = this.size > Math.max(SMALLEST_REWRITE, GROWTH_BEFORE_REWRITE * this.sizeWhenFresh);
    try {
      if (this.isStale || isLarge) await this.rewrite();
      if (!this.isUnsynced) return;
      this.isUnsynced = false;
      await writeAndSync(this.path, "r+", "");
      await syncDirectory(dirname(this.path));
    } catch (error) {
      this.isStale = true;
      throw this.failure(error);
    }
  }

  private async rewrite(): Promise<void> {
    const partial = this.path + PARTIAL_SUFFIX;
    const text = HEADER + linesOf(this.everything());
    [this.isStale, this.addedDuringRewrite] = [false, ""];
    try {
      mkdirSync(dirname(partial), { recursive: true });
      await writeAndSync(partial, "w", text);
      appendFileSync(partial, this.addedDuringRewrite);
      renameSync(partial, this.path);
      this.size = this.sizeWhenFresh = Buffer.byteLength(text) + Buffer.byteLength(this.addedDuringRewrite);
      this.isUnsynced = true;
    } catch (error) {
      await rm(partial, { force: true }).catch(() => undefined);
      throw error;
    } finally {
      this.addedDuringRewrite = undefined;
    }
  }

  private dropUnfinishedLine(): void {
    try {
      truncateSync(this.path, this.size);
    } catch {
      this.isStale = true;
    }
  }

  private failure(cause: unknown): GnssError {
    return new GnssError(
      "CANNOT_SAVE",
      `${this.path} cannot be written (${messageOf(cause)}). Free some space, or check the folder's permissions. ` +
        "Until then, messages cannot change zones, and a restart may repeat events.",
      { cause },
    );
  }
}

async function writeAndSync(path: string, flags: string, text: string): Promise<void> {
  const file = await open(path, flags, 0o600);
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
}
