import type { NodeAPI } from "node-red";
import { asGnssError } from "../../src/common/errors";

export interface AdminRoute {
  /** Anything that opens a port or talks to a device is a `write`, and is then a POST. */
  access: "read" | "write";
  path: string;
  /** The result is sent as JSON. */
  handle(request: { RED: NodeAPI; params: Record<string, string>; body: unknown }): unknown;
}

/** The only place where editor routes are added, so that none can lack its permission. */
export function addAdminRoutes(RED: NodeAPI, type: string, routes: AdminRoute[]): void {
  for (const route of routes) {
    const method = route.access === "read" ? "get" : "post";
    const permission = RED.auth.needsPermission(`${type}.${route.access}`);
    RED.httpAdmin[method](`/node-red-gnss/${route.path}`, permission, (request, response) => {
      Promise.resolve()
        .then(() =>
          route.handle({ RED, params: request.params as Record<string, string>, body: request.body }),
        )
        .then((result) => response.json(result))
        .catch((cause) => {
          const { code, message } = asGnssError(cause);
          response.status(code === "INTERNAL" ? 500 : 400).json({ code, message });
        });
    });
  }
}
