// The only module of ours that Node-RED loads at start-up, so it imports nothing but types.
import type { Node, NodeAPI, NodeDef } from "node-red";
import type { AdminRoute } from "./admin-routes";
import type { NodeModule } from "./define-node";

/** What must be known of a node type before its code is needed. The build writes it into `dist/palette/`. */
export interface Outline extends Pick<NodeModule, "type" | "credentials"> {
  routes: Pick<AdminRoute, "access" | "path">[];
}

/** Registers a node type whose code `load` fetches when a flow or a dialog first uses it. */
export function register(RED: NodeAPI, { type, credentials, routes }: Outline, load: () => NodeModule): void {
  function GnssNode(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    load().construct(RED, this, { ...config });
  }
  RED.nodes.registerType(type, GnssNode, { credentials });
  // The only place where editor routes are added, so that none can lack its permission.
  routes.forEach(({ access, path }, index) => {
    const permission = RED.auth.needsPermission(`${type}.${access}`);
    RED.httpAdmin[access === "read" ? "get" : "post"](
      `/node-red-gnss/${path}`,
      permission,
      (request, response, next) => {
        const params = request.params as Record<string, string>;
        load()
          .answer(index, { RED, params, body: request.body })
          .then(({ status, body }) => response.status(status).json(body))
          // A rejection that nobody handles would stop Node-RED.
          .catch(next);
      },
    );
  });
}
