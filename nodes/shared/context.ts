import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Node, NodeAPI } from "node-red";
import { asGnssError, messageOf, type GnssError } from "../../src/common/errors";
import { Listeners } from "../../src/common/listeners";
import { RecentMap } from "../../src/common/recent-map";
import { readCredential } from "../../src/common/settings";
import { withDeadline } from "../../src/common/timing";
import { findConfig, type ConfigKind } from "./config-nodes";
import type { Message } from "./message";
import { errorStatus, StatusLine } from "./status";
import { Wiring } from "./wiring";

export type { Message };
/** One message, or one entry for each output. */
export type Output = Message | (Message | null)[];

/** Under Node-RED's own limit of 15 s. */
const CLOSE_DEADLINE_MS = 12_000;
/** In case the runtime never says that the flows have started. */
const START_DEADLINE_MS = 3000;
const REPEAT_AFTER_MS = 60_000;

/** What every node needs from Node-RED. */
export class NodeContext {
  readonly status: StatusLine;
  readonly wiring: Wiring;
  /** False once the clean-ups have begun. */
  takesInput = true;
  /** True if the node closes because it was deleted or disabled. */
  isRemoved = false;
  /** Told as soon as the node is to close. From then on, what it sends may reach nobody. */
  readonly stopping = new Listeners<[]>();
  private readonly cleanUps: (() => unknown)[] = [];
  private readonly lastSaid = new RecentMap<string, { at: number }>(100);
  private isClosed = false;

  constructor(
    readonly RED: NodeAPI,
    readonly node: Node,
  ) {
    this.status = new StatusLine(node);
    this.wiring = new Wiring(node, this.status);
    // Node-RED waits for a close handler only if it declares `done`.
    node.on("close", (isRemoved: boolean, done: () => void) => {
      this.isRemoved = isRemoved;
      void this.close().then(() => done());
    });
  }

  /** Throws for one that cannot be used. */
  get credentials(): Record<string, string | undefined> {
    const stored = Object.entries<unknown>(this.node.credentials ?? {});
    return Object.fromEntries(stored.map(([name, value]) => [name, readCredential(value, name)]));
  }

  config<T>(kind: ConfigKind<T>, id: string): T {
    return findConfig(this.RED, kind, id);
  }

  /** Clean-ups run last first, each after the one before has finished or the time for closing is up. */
  onClose(cleanUp: () => unknown): void {
    this.cleanUps.push(cleanUp);
  }

  /** Runs `start` once every node of the deploy exists, so that a first message has somewhere to go. */
  onStart(start: () => void): void {
    const cancel = (): void => {
      clearTimeout(timer);
      stopWaiting();
    };
    const run = (): void => {
      cancel();
      this.guard(start);
    };
    const timer = setTimeout(run, START_DEADLINE_MS);
    const stopWaiting = whenFlowsStart(this.RED, run);
    this.onClose(cancel);
  }

  /** For messages that no input caused. */
  send(output: Output): void {
    if (!this.isClosed) this.node.send(output);
  }

  /** For failures that no input caused. Catch nodes get them only because a message comes along. */
  report(error: GnssError, msg: object = {}): void {
    this.node.error(error, msg as Message);
  }

  /** As `report`, but once a minute at most for each kind of error. */
  reportSparingly(error: GnssError, msg?: object): void {
    if (this.isDue(error.code)) this.report(error, msg);
  }

  warnSparingly(kind: string, text: string): void {
    if (this.isDue(kind)) this.node.warn(text);
  }

  /** Runs code from a timer or an event, where an exception would otherwise stop Node-RED. */
  guard(work: () => void): void {
    try {
      work();
    } catch (cause) {
      const error = asGnssError(cause);
      this.status.show(errorStatus(error));
      this.reportSparingly(error);
    }
  }

  /** Where this node keeps what must survive a restart; undefined if the runtime has no user directory. */
  get storageDirectory(): string | undefined {
    const { userDir } = this.RED.settings;
    // The path tells the instances of a subflow apart, and stays the same from one start to the next.
    const { _path: path = "", id, type } = this.node as Node & { _path?: string };
    const stableId = path.split("/").slice(1).join("-") || id;
    return (
      userDir &&
      join(
        userDir,
        "gnss",
        type,
        stableId.replace(/[^\w-]/g, (char) => `%${char.charCodeAt(0).toString(16)}`),
      )
    );
  }

  private isDue(kind: string): boolean {
    const last = this.lastSaid.use(kind, () => ({ at: -Infinity }));
    if (performance.now() - last.at < REPEAT_AFTER_MS) return false;
    last.at = performance.now();
    return true;
  }

  private async close(): Promise<void> {
    const deadline = performance.now() + CLOSE_DEADLINE_MS;
    const tooSlow = (): Error => new Error(`it took over ${CLOSE_DEADLINE_MS / 1000} s`);
    // One step that fails or hangs must not keep the others from freeing their ports and timers.
    const attempt = async (step: () => unknown): Promise<void> => {
      try {
        await withDeadline(Promise.resolve(step()), Math.max(0, deadline - performance.now()), tooSlow);
      } catch (error) {
        this.node.warn(`Closing did not finish cleanly: ${messageOf(error)}`);
      }
    };
    this.status.close();
    void attempt(() => this.stopping.emit());
    // Node-RED still delivers the messages that are under way, and they must not find the node half closed.
    await nextTurn();
    this.takesInput = false;
    for (let cleanUp = this.cleanUps.pop(); cleanUp; cleanUp = this.cleanUps.pop()) await attempt(cleanUp);
    this.wiring.close();
    this.isClosed = true;
  }
}

const waitingForStart = new Set<() => void>();

function startAll(): void {
  for (const start of [...waitingForStart]) start();
}

/** All nodes share one listener, since Node.js warns of a leak from the eleventh on. */
function whenFlowsStart(RED: NodeAPI, start: () => void): () => void {
  if (waitingForStart.size === 0) RED.events.on("flows:started", startAll);
  waitingForStart.add(start);
  return () => {
    if (waitingForStart.delete(start) && waitingForStart.size === 0)
      RED.events.off("flows:started", startAll);
  };
}
