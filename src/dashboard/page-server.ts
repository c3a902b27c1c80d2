import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import { asGnssError, GnssError, quote } from "../common/errors";
import { settleWithin } from "../common/timing";
import { oneOf } from "../common/values";
import { tileSource } from "./address";
import { Viewers, UPDATE_MS } from "./viewers";
import type { DashboardModel } from "./dashboard-model";
import { Downloads } from "./downloads";
import { HistoryRoutes } from "./history-routes";
import { sendFleet } from "./fleet/routes";
import { sendMetrics } from "./metrics";
import { isPageFile, sendPageFile } from "./page-files";
import { pageSettings, type DashboardSettings } from "./settings";

export const COMMANDS = ["reset-top-speed", "reset-trip", "reset-scatter"] as const;

const LISTING_DEADLINE_MS = 500;
const HTTP_STATUS: Record<string, number | undefined> = {
  BAD_REQUEST: 400,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  WRONG_METHOD: 405,
  BUSY: 503,
};

export interface PageServerEvents {
  /** Something failed on our side. */
  failed(error: GnssError): void;
  /** A page was turned away. */
  full(): void;
  /** Called a few times a second. */
  tick(): void;
}

function securityPolicy(tileUrl: string): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    `img-src 'self' data: ${tileSource(tileUrl) ?? ""}`.trim(),
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'self'",
  ].join("; ");
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Answers the requests for one dashboard. Whoever mounts it sees to authentication. */
export class PageServer {
  readonly viewers: Viewers;
  private readonly token = randomUUID();
  private readonly downloads?: Downloads;
  private readonly history = new HistoryRoutes();
  private readonly policy: string;
  private readonly timer: NodeJS.Timeout;
  private isClosed = false;

  constructor(
    private readonly model: DashboardModel,
    private readonly settings: DashboardSettings,
    tileKey: string | undefined,
    private readonly events: PageServerEvents,
  ) {
    const { token } = this;
    this.viewers = new Viewers(model, {
      limit: settings.maxClients,
      token,
      settings: pageSettings(settings, tileKey),
    });
    this.policy = securityPolicy(settings.tileUrl);
    if (settings.allowDownloads) this.downloads = new Downloads(model.tracks);
    this.timer = setInterval(() => this.tick(), UPDATE_MS);
  }

  /** For a request whose URL matches `pathPattern`. It never rejects. */
  async serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      // The editor's server, which sees the request first, would let any site read the position and the token.
      response.removeHeader("Access-Control-Allow-Origin");
      response.setHeader("Content-Security-Policy", this.policy);
      response.setHeader("X-Content-Type-Options", "nosniff");
      // Tile servers want to know the site, but need not know the path.
      response.setHeader("Referrer-Policy", "strict-origin");
      response.setHeader("Cache-Control", "no-store");
      await this.route(request, response);
    } catch (cause) {
      const error = asGnssError(cause);
      const status = HTTP_STATUS[error.code];
      if (status === undefined) this.events.failed(error);
      if (response.headersSent) return void response.destroy();
      response.writeHead(status ?? 500, { "Content-Type": "text/plain; charset=utf-8" });
      response.end(status ? error.message : "The dashboard failed. Node-RED's log says why.");
    }
  }

  close(): void {
    this.isClosed = true;
    clearInterval(this.timer);
    this.viewers.close();
    this.downloads?.close();
    this.history.close();
  }

  private tick(): void {
    try {
      if (this.viewers.size > 0) void this.listTracks();
      this.viewers.update(performance.now());
      this.events.tick();
    } catch (error) {
      this.events.failed(asGnssError(error));
    }
  }

  private async listTracks(): Promise<void> {
    await this.downloads?.refresh().catch((error: unknown) => this.events.failed(asGnssError(error)));
  }

  private async route(
    request: IncomingMessage & { originalUrl?: string },
    response: ServerResponse,
  ): Promise<void> {
    const { pathname, searchParams, search } = new URL(request.url ?? "", "http://localhost");
    const [resource, ...rest] = pathname.slice(this.settings.path.length + 1).split("/");
    const detail = decoded(rest.join("/"));
    const methods = resource === "commands" ? ["POST"] : ["GET", "HEAD"];
    if (!methods.includes(request.method ?? "")) {
      response.setHeader("Allow", methods.join(", "));
      throw new GnssError("WRONG_METHOD", `Use ${methods[0]} here.`);
    }
    const lastPart = (request.originalUrl ?? pathname).split("?")[0].split("/").at(-1);
    // Relative, since a proxy may have taken a prefix off.
    if (resource === "" && lastPart)
      return void response.writeHead(302, { Location: `./${lastPart}/${search}` }).end();
    const file = resource || "index.html";
    if (resource === "metrics") return sendMetrics(this.model, response);
    if (isPageFile(file)) return sendPageFile(file, request, response);
    if (resource === "events" || resource === "state") return this.sendState(resource, request, response);
    if (resource === "fleet") return sendFleet(this.model.fleet, detail, searchParams, request, response);
    if (resource === "history" && this.downloads)
      return this.history.serve(detail, searchParams, request, response);
    if (resource === "tracks" && this.downloads) return this.downloads.send(detail, response);
    if (resource !== "commands") throw new GnssError("NOT_FOUND", "The dashboard does not offer this.");
    this.obey(detail, searchParams.get("receiver") ?? "", request);
    response.writeHead(204).end();
  }

  private async sendState(
    as: "events" | "state",
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    await settleWithin(this.listTracks(), LISTING_DEADLINE_MS);
    if (this.isClosed || response.destroyed) return void response.destroy();
    if (as === "state") {
      response.writeHead(200, { "Content-Type": "application/json; charset=utf-8" });
      return void response.end(JSON.stringify(this.viewers.snapshot(performance.now())));
    }
    response.writeHead(200, {
      "Content-Type": "text/event-stream; charset=utf-8",
      // Compressing middleware and nginx would otherwise hold events back.
      "Cache-Control": "no-store, no-transform",
      "X-Accel-Buffering": "no",
    });
    if (request.method === "HEAD") response.end();
    else if (!this.viewers.admit(response, performance.now())) this.events.full();
  }

  private obey(word: string, name: string, { headers }: IncomingMessage): void {
    if (!this.settings.allowReset)
      throw new GnssError("FORBIDDEN", "Resets are switched off in the dashboard node.");
    // The second check still holds where a proxy lets other sites read our answers, and so the token.
    if (
      headers["x-gnss-token"] !== this.token ||
      (headers["sec-fetch-site"] ?? "same-origin") !== "same-origin"
    )
      throw new GnssError("FORBIDDEN", "Only the dashboard's own page may reset. Reload it, and try again.");
    const [command, receiver] = [oneOf(word, COMMANDS), this.model.find(name)];
    if (!command) throw new GnssError("NOT_FOUND", `The commands are ${COMMANDS.join(", ")}.`);
    if (!receiver) throw new GnssError("NOT_FOUND", `No receiver is called ${quote(name)}.`);
    receiver.obey(command);
  }
}
