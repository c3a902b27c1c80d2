import { setMaxListeners } from "node:events";
import { codeOf, GnssError } from "../common/errors";
import { integer } from "../common/settings";
import { TaskQueue } from "../common/task-queue";
import { listClients } from "./clients";
import { runCommand } from "./commands";
import { gatherEvidence, judgeHealth, type Health } from "./health";
import { UNREACHABLE } from "./route";
import { ACTIVITY, SELECTION, SERVER_STATS, SOURCE, SOURCE_STATS, TRACKING } from "./queries";
import type { Activity, Client, Selection, ServerStats, Source, SourceStats, Tracking } from "./records";
import { listSources, withConfiguredNames } from "./reports";
import { closedError, Session, type Ask } from "./session";
import { readOptions, type Action, type ChronycSettings, type Report } from "./settings";
import { socketRoute } from "./socket-route";
import { udpRoutes } from "./udp-route";
import { WAIT_OPTIONS, waitForSync } from "./wait-sync";

export type Result =
  | { report: "tracking"; payload: Tracking }
  | { report: "sources"; payload: Source[] }
  | { report: "sourcestats"; payload: SourceStats[] }
  | { report: "activity"; payload: Activity }
  | { report: "serverstats"; payload: ServerStats }
  | { report: "selectdata"; payload: Selection[] }
  | { report: "clients"; payload: Client[] }
  | { report: "health"; payload: Health };

const MAX_QUEUED = 32;
const MAX_WAITS = 16;

/** One daemon, as a node sees it. Reports and commands take turns; a wait for synchronisation holds none up. */
export class Chronyd {
  private readonly closing = new AbortController();
  private readonly queue = new TaskQueue(MAX_QUEUED, "requests to chronyd");
  private readonly waits = new Set<Promise<Tracking>>();

  constructor(private readonly settings: Omit<ChronycSettings, "report" | "interval" | "names">) {
    setMaxListeners(0, this.closing.signal);
  }

  get isWaiting(): boolean {
    return this.waits.size > 0;
  }

  report(report: Report, options?: unknown): Promise<Result> {
    return this.inTurn((ask) => this.read(ask, report, options));
  }

  command(action: Exclude<Action, "waitsync">, options?: unknown): Promise<object> {
    return this.inTurn((ask) => runCommand(ask, action, options));
  }

  async waitForSync(options?: unknown): Promise<Tracking> {
    const limits = readOptions(WAIT_OPTIONS, options, "waitsync");
    if (this.waits.size >= MAX_WAITS)
      throw new GnssError(
        "QUEUE_FULL",
        `${MAX_WAITS} messages already wait for synchronisation. Send fewer.`,
      );
    const wait = waitForSync((job, signal) => this.talk(job, signal), limits, this.closing.signal);
    this.waits.add(wait);
    return wait.finally(() => this.waits.delete(wait));
  }

  async close(): Promise<void> {
    this.closing.abort();
    await Promise.allSettled([this.queue.idle(), ...this.waits]);
  }

  private async read(ask: Ask, report: Report, options: unknown): Promise<Result> {
    switch (report) {
      case "tracking":
        return { report, payload: await ask(TRACKING) };
      case "sources":
        return { report, payload: await withConfiguredNames(ask, await listSources(ask, SOURCE)) };
      case "sourcestats":
        return { report, payload: await withConfiguredNames(ask, await listSources(ask, SOURCE_STATS)) };
      case "activity":
        return { report, payload: await ask(ACTIVITY) };
      case "serverstats":
        return { report, payload: await ask(SERVER_STATS) };
      case "selectdata":
        return { report, payload: await listSources(ask, SELECTION) };
      case "clients": {
        const { minPackets } = readOptions({ minPackets: integer(0, 0, 2 ** 31 - 1) }, options, report);
        return { report, payload: await listClients(ask, minPackets) };
      }
      case "health":
        return { report, payload: judgeHealth(await gatherEvidence(ask), this.settings.refid) };
    }
  }

  private inTurn<T>(job: (ask: Ask) => Promise<T>): Promise<T> {
    return this.queue.run(() => this.talk(job, this.closing.signal));
  }

  /** Tries each address of the host, since chronyd may listen on IPv4 or IPv6 alone. */
  private async talk<T>(job: (ask: Ask) => Promise<T>, signal: AbortSignal): Promise<T> {
    if (signal.aborted) throw closedError();
    let failure: unknown;
    const { socket, host, port, timeout } = this.settings;
    const routes = socket ? [socketRoute(socket)] : await udpRoutes(host, port, timeout * 1000, signal);
    for (const route of routes) {
      const session = new Session(route, timeout * 1000, signal);
      try {
        return await job(session.ask);
      } catch (error) {
        if (!UNREACHABLE.has(codeOf(error))) throw error;
        failure ??= error;
      } finally {
        session.close();
      }
    }
    throw failure;
  }
}
