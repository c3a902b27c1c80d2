import { stoppedBefore } from "../common/errors";
import { TaskQueue } from "../common/task-queue";
import type { Receiver } from "../receiver/receiver";
import { notConfigurable, recognise, type NmeaOnly } from "./recognise";
import { restoreUbxOutput } from "./settings/ubx-output";
import type { CommandPort, Target, Identity } from "./target";

/** Long enough for a search through every baud rate. */
const LINK_WAIT_MS = 15_000;
const MAX_WAITING = 1000;

/** For a caller that is not attached to the receiver, such as the dialog. */
export async function identifyReceiver(receiver: Receiver): Promise<Identity | NmeaOnly> {
  const detach = receiver.attach({ sendsCommands: true });
  try {
    return await new Configurator(receiver).identify();
  } finally {
    await detach();
  }
}

/** Gives one node's requests their turn at the receiver, in order, once it is connected and known. */
export class Configurator {
  private readonly queue = new TaskQueue(MAX_WAITING, "requests");
  private readonly closing = new AbortController();
  private readonly port: CommandPort;
  private known?: { session: number; identity: Identity };
  private running?: Promise<unknown>;

  constructor(private readonly receiver: Receiver) {
    const { signal } = this.closing;
    this.port = {
      options: receiver.options,
      commands: { send: (command) => receiver.commands.send({ ...command, signal }) },
      setBaud: (baud) => receiver.setBaud(baud),
      get baud() {
        return receiver.baud;
      },
    };
  }

  identify(): Promise<Identity | NmeaOnly> {
    return this.onLink(() => this.recognise());
  }

  /** `maySwitchUbxOn` is for a job that sets the protocols anyway. */
  onTarget<T>(job: (target: Target) => Promise<T>, maySwitchUbxOn = false): Promise<T> {
    return this.onLink(async (receiver) => job({ receiver, identity: await this.identity(maySwitchUbxOn) }));
  }

  /** For a job that works with any make of receiver. */
  onLink<T>(job: (receiver: CommandPort) => Promise<T>): Promise<T> {
    const deadline = performance.now() + LINK_WAIT_MS;
    return this.queue.run(async () => {
      await this.receiver.whenReady(deadline - performance.now(), this.closing.signal);
      return this.receiver.exclusively(() => {
        this.closing.signal.throwIfAborted();
        const result = job(this.port);
        this.running = result.then(
          () => undefined,
          () => undefined,
        );
        return result;
      });
    });
  }

  /** Ends each request before its next command, and resolves when the one under way has ended. */
  async close(): Promise<void> {
    this.closing.abort(stoppedBefore("the request had ended"));
    await this.running;
  }

  private async recognise(): Promise<Identity | NmeaOnly> {
    const { session } = this.receiver;
    const found = await recognise(this.port, this.receiver.frames);
    this.known = found.configuration === "none" ? undefined : { session, identity: found };
    return found;
  }

  private async identity(maySwitchUbxOn: boolean): Promise<Identity> {
    if (this.known?.session === this.receiver.session) return this.known.identity;
    const found = await this.recognise();
    if (found.configuration !== "none") return found;
    if (maySwitchUbxOn && (await restoreUbxOutput(this.port))) return this.identity(false);
    throw notConfigurable(found);
  }
}
