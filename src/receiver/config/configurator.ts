import { GnssError } from "../../common/errors";
import { Turns } from "../../common/turns";
import type { Receiver } from "../receiver";
import { apply, type SettingReport } from "./apply";
import { identify, type Identity } from "./identify";
import { recognise, type NmeaOnly } from "./recognise";
import { mergeWishes, type Wishes } from "./wishes";

/** Long enough for a search through every baud rate. */
const LINK_WAIT_MS = 15_000;
const MAX_WAITING = 100;

/** For a caller that is not attached to the receiver, such as the dialog. */
export async function identifyReceiver(receiver: Receiver): Promise<Identity | NmeaOnly> {
  const detach = receiver.attach({ sendsCommands: true });
  try {
    await receiver.whenReady(LINK_WAIT_MS);
    return await receiver.exclusively(() => recognise(receiver));
  } finally {
    await detach();
  }
}

/** Carries out one node's requests in order, and remembers its wishes for after a reconnect. */
export class Configurator {
  private readonly turns = new Turns(MAX_WAITING, "requests");
  private readonly closing = new AbortController();
  private known?: { session: number; identity: Identity };

  constructor(
    private readonly receiver: Receiver,
    private standing: Wishes,
  ) {}

  get hasWishes(): boolean {
    return Object.keys(this.standing).length > 0;
  }

  identify(): Promise<Identity> {
    return this.onLink(() => {
      this.known = undefined;
      return this.identity();
    });
  }

  /** Without an argument, applies all that has been wished so far. */
  apply(wishes?: Wishes): Promise<SettingReport[]> {
    if (wishes) this.standing = mergeWishes(this.standing, wishes);
    return this.onLink(async () => {
      const target = { receiver: this.receiver, identity: await this.identity() };
      return (await apply(target, wishes ?? this.standing)).settings;
    });
  }

  close(): void {
    this.closing.abort();
  }

  private onLink<T>(job: () => Promise<T>): Promise<T> {
    const deadline = performance.now() + LINK_WAIT_MS;
    return this.turns.take(async () => {
      await this.receiver.whenReady(deadline - performance.now(), this.closing.signal);
      return job();
    });
  }

  private async identity(): Promise<Identity> {
    const { session } = this.receiver;
    if (this.known?.session !== session) this.known = { session, identity: await identify(this.receiver) };
    return this.known.identity;
  }
}

export function refusal(reports: SettingReport[]): GnssError | undefined {
  const refused = reports.filter(({ result }) => result === "refused");
  if (refused.length === 0) return undefined;
  const list = refused.map(({ name, reason }) => `${name} (${reason})`).join("; ");
  return new GnssError(
    "REFUSED",
    `The receiver refused ${list}. Remove or change that; the other settings took effect.`,
  );
}
