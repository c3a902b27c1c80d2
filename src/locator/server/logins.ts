import { pbkdf2, randomBytes, timingSafeEqual } from "node:crypto";
import { mkdir, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { promisify } from "node:util";
import { writeDurably } from "../../common/durable-file";
import { codeOf, GnssError, messageOf, stoppedBefore } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import { parseJson } from "../../common/settings";
import { TaskQueue } from "../../common/task-queue";
import { isList, isRecord } from "../../common/values";
import { MAX_LOGINS, type Login } from "./login-list";

interface StoredLogin {
  clientId: string;
  username: string;
  salt: string;
  hash: string;
}

const HEADER = { format: "gnss-server-logins", version: 1 };
/** Under a millisecond each, since a whole fleet logs in at once after an outage. */
const ITERATIONS = 1000;
const HASH_BYTES = 32;
/** Hashes share Node's few threads with all file access, so only this many are asked for at a time. */
const PARALLEL_HASHES = 16;
const MAX_WAITING_CHANGES = 10_000;

const derive = promisify(pbkdf2);

/** The devices' logins, kept as salted hashes. A change holds once it is on the disk. */
export class Logins {
  /** The client ids whose login was added, replaced or revoked. */
  readonly changed = new Listeners<[clientIds: string[]]>();
  private entries = new Map<string, StoredLogin>();
  private readonly changes = new TaskQueue(MAX_WAITING_CHANGES, "changes of logins");
  private readonly hashing = Array.from(
    { length: PARALLEL_HASHES },
    () => new TaskQueue(MAX_LOGINS, "logins"),
  );
  private hashCount = 0;
  private isLoaded = false;
  private isClosed = false;

  /** Without a `path`, nothing is kept. */
  constructor(private readonly path?: string) {}

  get size(): number {
    return this.entries.size;
  }

  has(clientId: string): boolean {
    return this.entries.has(clientId);
  }

  load(): Promise<void> {
    return this.whenLoaded(() => undefined);
  }

  clientIds(): Promise<string[]> {
    return this.whenLoaded(() => [...this.entries.keys()]);
  }

  async verify(clientId: string, username = "", password: Buffer = Buffer.alloc(0)): Promise<boolean> {
    const entry = this.entries.get(clientId);
    if (!entry) return false;
    const isRight = timingSafeEqual(await this.hash(password, entry.salt), Buffer.from(entry.hash, "base64"));
    // It may have been revoked in the meantime.
    return isRight && username === entry.username && this.entries.get(clientId) === entry;
  }

  /** Replaces the login of a client id that has one. */
  add(logins: Login[]): Promise<void> {
    return this.whenLoaded(async () => {
      const entries = new Map(this.entries);
      if (entries.size + logins.filter(({ clientId }) => !entries.has(clientId)).length > MAX_LOGINS)
        throw new GnssError("TOO_LARGE", `A server holds ${MAX_LOGINS} logins at most. Revoke some first.`);
      // A few at a time, so that devices can log in between them.
      for (let start = 0; start < logins.length; start += PARALLEL_HASHES) {
        const batch = logins.slice(start, start + PARALLEL_HASHES).map((login) => this.protect(login));
        for (const entry of await Promise.all(batch)) entries.set(entry.clientId, entry);
      }
      await this.save(entries);
      this.changed.emit(logins.map(({ clientId }) => clientId));
    });
  }

  /** Revokes those that have a login, and then fails if any had none. */
  revoke(clientIds: string[]): Promise<void> {
    return this.whenLoaded(async () => {
      const entries = new Map(this.entries);
      const unknown = clientIds.filter((clientId) => !entries.has(clientId));
      const revoked = clientIds.filter((clientId) => entries.delete(clientId));
      if (revoked.length > 0) await this.save(entries);
      this.changed.emit(revoked);
      if (unknown.length === 0) return;
      const message = `No login exists for ${unknown.length} of the client ids; ${revoked.length} revoked. Check the spelling.`;
      throw new GnssError("UNKNOWN_DEVICE", message);
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.changes.idle();
  }

  private whenLoaded<T>(work: () => T | Promise<T>): Promise<T> {
    return this.changes.run(async () => {
      if (!this.isLoaded && this.path) this.entries = await readLoginFile(this.path);
      this.isLoaded = true;
      return work();
    });
  }

  private async protect({ clientId, username, password }: Login): Promise<StoredLogin> {
    const salt = randomBytes(16).toString("base64");
    return { clientId, username, salt, hash: (await this.hash(password, salt)).toString("base64") };
  }

  private hash(password: string | Buffer, salt: string): Promise<Buffer> {
    return this.hashing[this.hashCount++ % PARALLEL_HASHES].run(() => {
      if (this.isClosed) throw stoppedBefore("the logins were saved");
      return derive(password, Buffer.from(salt, "base64"), ITERATIONS, HASH_BYTES, "sha512");
    });
  }

  private async save(entries: Map<string, StoredLogin>): Promise<void> {
    try {
      if (this.path) {
        await mkdir(dirname(this.path), { recursive: true });
        await writeDurably(this.path, JSON.stringify({ ...HEADER, logins: [...entries.values()] }));
      }
    } catch (cause) {
      const message = `No login was changed, because saving failed: ${messageOf(cause)}. Mend that and try again.`;
      throw new GnssError("WRITE_FAILED", message, { cause });
    }
    this.entries = entries;
  }
}

function isStoredLogin(entry: unknown): entry is StoredLogin {
  return (
    isRecord(entry) &&
    [entry.clientId, entry.username, entry.salt].every((field) => typeof field === "string") &&
    typeof entry.hash === "string" &&
    Buffer.from(entry.hash, "base64").length === HASH_BYTES
  );
}

async function readLoginFile(path: string): Promise<Map<string, StoredLogin>> {
  let content: unknown;
  try {
    content = parseJson(await readFile(path, "utf8"));
  } catch (cause) {
    if (codeOf(cause) === "ENOENT") return new Map();
    throw new GnssError("LOGINS_UNREADABLE", `Cannot read the logins: ${messageOf(cause)}. Check ${path}.`);
  }
  const { format, version, logins } = isRecord(content) ? content : ({} as Record<string, unknown>);
  if (format === HEADER.format && typeof version === "number" && version > HEADER.version)
    throw new GnssError("NEWER_RECORD", `${path} is from a later release. Upgrade, or move it away.`);
  if (format !== HEADER.format || !isList(logins) || !logins.every(isStoredLogin)) {
    const message = `${path} is damaged. Restore it from a backup, or move it away and add the devices again.`;
    throw new GnssError("LOGINS_UNREADABLE", message);
  }
  return new Map(logins.map((entry) => [entry.clientId, entry]));
}
