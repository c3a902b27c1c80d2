import { existsSync } from "node:fs";
import { codeOf } from "../../common/errors";
import type { ClockSample, Reason } from "../reference";
import type { ClockSettings } from "../settings";
import { socketProblem, type Daemon } from "../socket-problem";
import { UnixDatagram } from "../unix-datagram";
import { encodeSockSample, IS_32_BIT_HOST, TIME_WIDTHS, type TimeWidth } from "./sock-sample";

const CHRONYD: Daemon = {
  name: "chrony",
  program: "chronyd",
  setUp: (path) => `Check that chrony.conf has a line "refclock SOCK ${path}", then restart chronyd.`,
};

/**
 * On a 32-bit host with glibc, an old chronyd takes the short sample only and a new one takes both.
 * musl's time_t always has 64 bits.
 */
function usualWidth(): TimeWidth {
  const hasMusl = (): boolean => ["armhf", "i386"].some((cpu) => existsSync(`/lib/ld-musl-${cpu}.so.1`));
  return IS_32_BIT_HOST && !hasMusl() ? 32 : 64;
}

/** Gives samples to chronyd's SOCK driver. It never blocks or throws. */
export class SockOutput {
  private readonly width: TimeWidth;
  private socket?: UnixDatagram;
  private sendError?: unknown;
  private isClosed = false;

  constructor(
    private readonly path: string,
    timeBits: ClockSettings["timeBits"],
  ) {
    this.width = TIME_WIDTHS[timeBits] ?? usualWidth();
  }

  send(sample: ClockSample): void {
    if (this.isClosed || !Number.isFinite(sample.offset)) return;
    try {
      // The path is named each time, which finds a restarted chronyd.
      this.open().send(this.path, encodeSockSample(sample, this.width));
      this.sendError = undefined;
    } catch (error) {
      this.sendError = error;
    }
  }

  /** Looks afresh, so that it is also right while there are no samples. */
  problem(): Reason | undefined {
    if (this.isClosed) return undefined;
    try {
      this.open().connect(this.path);
    } catch (error) {
      this.sendError = undefined;
      return socketProblem(error, CHRONYD, this.path);
    }
    // Only a send can tell these; any other fault has been mended since.
    const stands = ["EAGAIN", "ENOBUFS", "ENOMEM"].includes(String(codeOf(this.sendError)));
    return stands ? socketProblem(this.sendError, CHRONYD, this.path) : undefined;
  }

  close(): void {
    this.isClosed = true;
    this.socket?.close();
  }

  private open(): UnixDatagram {
    return (this.socket ??= new UnixDatagram("The output to chrony's socket"));
  }
}
