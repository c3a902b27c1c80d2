import { randomBytes } from "node:crypto";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import type { Reason } from "../reference";
import { socketProblem, type Daemon } from "../socket-problem";
import { UnixDatagram } from "../unix-datagram";
import { decodeResponse, encodeRequest, type GrandmasterSettings, type PtpAddress } from "./management";

const ANSWER_MS = 900;

const PTP4L: Daemon = {
  name: "ptp4l",
  program: "ptp4l",
  setUp: (path) => `Start ptp4l, and check that its uds_address is ${path}.`,
};

export type Outcome =
  { settings: GrandmasterSettings; problem?: never } | { settings?: never; problem: Reason };

/** One exchange at a time with ptp4l's management socket. */
export class Ptp4lClient {
  private socket?: UnixDatagram;
  private sequence = 0;
  /** Where anyone may make a socket. ptp4l may see only one of them: systemd's PrivateTmp hides the second. */
  private readonly sharedFolders = ["/dev/shm", tmpdir()];

  constructor(
    private readonly path: string,
    private readonly address: PtpAddress,
  ) {}

  /** Sets `settings` if given. Resolves with what ptp4l then holds, and never rejects. */
  async exchange(settings?: GrandmasterSettings, signal?: AbortSignal): Promise<Outcome> {
    try {
      const socket = (this.socket ??= this.open());
      this.sequence = (this.sequence + 1) & 0xffff;
      // ptp4l passes the network's management answers on to its last client, and halts while that one's queue is
      // full. The kernel lets a connected socket queue hundreds, and another as few as ten.
      socket.connect(this.path);
      socket.send(this.path, encodeRequest(this.address, this.sequence, settings));
      const deadline = performance.now() + ANSWER_MS;
      for (let bytes; (bytes = await socket.receive(deadline - performance.now(), signal));) {
        const response = decodeResponse(bytes);
        if (response?.sequence === this.sequence) {
          return "settings" in response ? { settings: response.settings } : this.refusal(response.errorId);
        }
        if (performance.now() > deadline) break;
      }
      // Our own file may have been tidied away, or be where ptp4l cannot see it.
      this.close();
      this.sharedFolders.reverse();
      return this.silence();
    } catch (error) {
      return { problem: socketProblem(error, PTP4L, this.path) };
    }
  }

  close(): void {
    this.socket?.close();
    this.socket = undefined;
  }

  /** ptp4l is sure to see its own folder, but often only root may write there. */
  private open(): UnixDatagram {
    const name = `gnss-ptp.${randomBytes(6).toString("hex")}`;
    const openIn = (folder: string): UnixDatagram =>
      new UnixDatagram("The output to ptp4l", { path: join(folder, name), mode: 0o666 });
    let failure: unknown;
    for (const folder of [dirname(this.path), ...this.sharedFolders]) {
      try {
        return openIn(folder);
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }

  private refusal(errorId: number): Outcome {
    const text =
      `ptp4l refused the grandmaster settings with management error ${errorId}. ` +
      `Check that ${this.path} is its uds_address, not the read-only uds_ro_address.`;
    return { problem: { code: "PTP4L_REFUSED", label: "ptp4l refused", text } };
  }

  private silence(): Outcome {
    const { ptpDomain, majorSdoId } = this.address;
    const text =
      `ptp4l does not answer on ${this.path}. Check that its domainNumber is ${ptpDomain} and its transportSpecific ` +
      `${majorSdoId}. If Node-RED may not write to that socket's folder, both must see the same /dev/shm or ${tmpdir()}.`;
    return { problem: { code: "PTP4L_NO_ANSWER", label: "ptp4l: no answer", text } };
  }
}
