import type { IncomingMessage, ServerResponse } from "node:http";
import { unescape } from "node:querystring";
import type { Node, NodeAPI } from "node-red";
import { GnssError, quote } from "../../src/common/errors";
import { pathPattern } from "../../src/dashboard/address";

type Handler = (
  request: IncomingMessage & { cookies?: object },
  response: ServerResponse,
  next: () => void,
) => void;

interface Router {
  stack: { route?: unknown }[];
}

/** Node-RED's web server is one for the whole process. */
const mounted = new Map<Node, string>();

function checkIsFree({ settings }: NodeAPI, path: string): void {
  const root: unknown = settings.httpNodeRoot;
  if (root === false)
    throw new GnssError(
      "HTTP_OFF",
      'Node-RED serves no pages of nodes, because httpNodeRoot is false in its settings.js. Set it to "/" and restart.',
    );
  if (path === "" && root === settings.httpAdminRoot && !settings.disableEditor)
    throw new GnssError(
      "PATH_IN_USE",
      'The editor is served at "/". Give the dashboard a path such as /gnss.',
    );
  for (const [other, taken] of mounted) {
    if (!pathPattern(taken).test(path) && !pathPattern(path).test(taken)) continue;
    throw new GnssError(
      "PATH_IN_USE",
      `The dashboard ${quote(other.name || other.id)} is at ${taken || "/"} already. ` +
        "Give this one another path, or wire everything into one: it shows several receivers.",
    );
  }
}

/** Node-RED applies httpNodeAuth itself, but leaves httpNodeMiddleware to each node. */
function middlewareOf({ settings }: NodeAPI) {
  return [settings.httpNodeMiddleware].flat().filter((step) => typeof step === "function");
}

/** The editor has a password, which its owner may well believe to cover the pages of nodes too. */
export function isOnlyEditorProtected(RED: NodeAPI): boolean {
  return Boolean(RED.settings.adminAuth) && !RED.settings.httpNodeAuth && middlewareOf(RED).length === 0;
}

/** Middleware written for "http in" nodes expects to find the cookies parsed. */
const readCookies: Handler = (request, _response, next) => {
  const pairs = [...(request.headers.cookie ?? "").matchAll(/([^=;\s]+)="?([^;"]*)/g)];
  request.cookies ??= Object.fromEntries(pairs.reverse().map(([, name, value]) => [name, unescape(value)]));
  next();
};

/** Serves `path` and what lies below it as an "http in" node would. Returns the function that undoes it. */
export function mount(RED: NodeAPI, node: Node, path: string, handler: Handler): () => void {
  checkIsFree(RED, path);
  const route = RED.httpNode.route(pathPattern(path)).all(readCookies, ...middlewareOf(RED), handler);
  mounted.set(node, path);
  return () => {
    mounted.delete(node);
    // Express has no way to remove a route. Its router is `_router` up to version 4.
    const app = RED.httpNode as unknown as { _router?: Router; router: Router };
    const router = app._router ?? app.router;
    router.stack = router.stack.filter((layer) => layer.route !== route);
  };
}
