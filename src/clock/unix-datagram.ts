import { chmodSync, lstatSync, unlinkSync } from "node:fs";
import { endianness } from "node:os";
import { resolve } from "node:path";
import { codeOf, GnssError, quote } from "../common/errors";
import { errnoError, loadNative } from "../common/native";
import { sleep } from "../common/timing";

// From Linux's sys/socket.h and sys/un.h.
const AF_UNIX = 1;
const SOCK_DGRAM = 2;
const SOCK_NONBLOCK = 0o4000;
const SOCK_CLOEXEC = 0o2000000;
const LONGEST_PATH = 107;

const LONGEST_DATAGRAM = 4096;
const LONGEST_POLL_MS = 20;

let calls: ReturnType<typeof declareCalls> | undefined;

function declareCalls(feature: string) {
  if (process.platform !== "linux") throw new GnssError("NOT_LINUX", `${feature} works on Linux only.`);
  const native = loadNative(feature);
  const { libc } = native;
  return {
    native,
    socket: libc.func("int socket(int, int, int)"),
    bind: libc.func("int bind(int, const void *, uint32_t)"),
    connect: libc.func("int connect(int, const void *, uint32_t)"),
    sendto: libc.func("long sendto(int, const void *, size_t, int, const void *, uint32_t)"),
    recv: libc.func("long recv(int, void *, size_t, int)"),
    close: libc.func("int close(int)"),
  };
}

function addressOf(path: string): Buffer {
  if (path === "" || path.includes("\0") || Buffer.byteLength(path) > LONGEST_PATH) {
    throw new GnssError(
      "BAD_SOCKET_PATH",
      `${quote(path)} cannot name a socket. Use a path of 1 to ${LONGEST_PATH} bytes.`,
    );
  }
  const address = Buffer.from(`\0\0${path}\0`);
  address[endianness() === "LE" ? 0 : 1] = AF_UNIX;
  return address;
}

/** Where a socket can be answered, and the permissions of that file. */
export interface OwnAddress {
  path: string;
  mode: number;
}

/**
 * A Unix datagram socket, which Node.js lacks. No call blocks. Failures are GnssErrors (NOT_LINUX,
 * KOFFI_MISSING, BAD_SOCKET_PATH) or carry the system's `code`.
 */
export class UnixDatagram {
  private readonly calls: ReturnType<typeof declareCalls>;
  private fd: number;
  private ownPath?: string;

  /** `feature` names in errors what the socket is for, such as "chrony's command socket". */
  constructor(feature: string, own?: OwnAddress) {
    this.calls = calls ??= declareCalls(feature);
    this.fd = this.call("socket", AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    try {
      if (own) this.bind(resolve(own.path), own.mode);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** Throws ENOENT (no socket), ECONNREFUSED (a stale one), EACCES, or EAGAIN (its queue is full). */
  send(path: string, bytes: Uint8Array): void {
    const address = addressOf(path);
    this.call("sendto", this.fd, bytes, bytes.length, 0, address, address.length);
  }

  /** Throws as `send` would, EAGAIN apart, but sends nothing. From then on only `path` can answer. */
  connect(path: string): void {
    const address = addressOf(path);
    this.call("connect", this.fd, address, address.length);
  }

  /** The next datagram, if one is waiting. */
  receiveNow(): Buffer | undefined {
    if (this.fd < 0) return undefined;
    const bytes = Buffer.alloc(LONGEST_DATAGRAM);
    try {
      return bytes.subarray(0, this.call("recv", this.fd, bytes, bytes.length, 0));
    } catch (error) {
      if (codeOf(error) === "EAGAIN") return undefined;
      throw error;
    }
  }

  /** The next datagram; undefined after `ms`, on abort or on close. It polls, to hold no pool thread. */
  async receive(ms: number, signal?: AbortSignal): Promise<Buffer | undefined> {
    const deadline = performance.now() + ms;
    for (let pause = 1; !signal?.aborted; pause = Math.min(2 * pause, LONGEST_POLL_MS)) {
      const bytes = this.receiveNow();
      const left = deadline - performance.now();
      if (bytes || left <= 0 || this.fd < 0) return bytes;
      await sleep(Math.min(pause, left), signal);
    }
    return undefined;
  }

  /** Never throws, and may be called again. */
  close(): void {
    if (this.fd < 0) return;
    this.calls.close(this.fd);
    this.fd = -1;
    try {
      if (this.ownPath) unlinkSync(this.ownPath);
    } catch {
      // A daemon's folder may go when the daemon does.
    }
  }

  private bind(path: string, mode: number): void {
    const address = addressOf(path);
    if (this.isLeftOver(path)) unlinkSync(path);
    this.call("bind", this.fd, address, address.length);
    this.ownPath = path;
    chmodSync(path, mode);
  }

  /** True for a socket whose process has died; never for a live one or another kind of file. */
  private isLeftOver(path: string): boolean {
    try {
      if (lstatSync(path).isSocket()) this.connect(path);
      return false;
    } catch (error) {
      return codeOf(error) === "ECONNREFUSED";
    }
  }

  private call(name: "socket" | "bind" | "connect" | "sendto" | "recv", ...values: unknown[]): number {
    const result = Number(this.calls[name](...values));
    if (result < 0) throw errnoError(this.calls.native, name);
    return result;
  }
}
