import type { Node, NodeAPI, NodeDef } from "node-red";
import { asGnssError, type GnssError } from "../../src/common/errors";
import { readSettings, type Schema, type Settings } from "../../src/common/settings";
import { addAdminRoutes, type AdminRoute } from "./admin-routes";
import { offer, type ConfigKind } from "./config-nodes";
import { NodeContext, type Message, type Output } from "./context";
import { errorStatus } from "./status";

/** Whatever it throws or rejects with goes to `done`; otherwise `done` follows its end. */
export type InputHandler = (msg: Message, send: (output: Output) => void) => void | Promise<void>;

interface Definition<S extends Schema> {
  settings: S;
  credentials?: Record<string, { type: "text" | "password" }>;
  routes?: AdminRoute[];
}

type Initialiser = (RED: NodeAPI) => void;

/** A node with wires. If `create` throws, the node shows the error and answers every input with it. */
export function defineNode<S extends Schema>(
  type: string,
  definition: Definition<S> & { create(context: NodeContext, settings: Settings<S>): InputHandler | void },
): Initialiser {
  return register(type, definition, (context, config) => {
    let handle: InputHandler | void;
    try {
      handle = definition.create(context, readSettings(definition.settings, config));
    } catch (cause) {
      const error = asGnssError(cause);
      context.status.show(errorStatus(error));
      context.node.error(error.message);
      handle = () => Promise.reject(error);
    }
    if (handle) listenForInput(context.node, handle);
  });
}

/** A configuration node. The nodes that use it get what `create` returned, or the error that it threw. */
export function defineConfigNode<S extends Schema, T>(
  kind: ConfigKind<T>,
  definition: Definition<S> & { create(context: NodeContext, settings: Settings<S>): T },
): Initialiser {
  return register(kind.type, definition, (context, config) => {
    let result: T | GnssError;
    try {
      result = definition.create(context, readSettings(definition.settings, config));
    } catch (cause) {
      result = asGnssError(cause);
    }
    offer(context.node, result);
  });
}

function register<S extends Schema>(
  type: string,
  { credentials, routes = [] }: Definition<S>,
  construct: (context: NodeContext, config: Record<string, unknown>) => void,
): Initialiser {
  return (RED) => {
    function GnssNode(this: Node, config: NodeDef): void {
      RED.nodes.createNode(this, config);
      construct(new NodeContext(RED, this), { ...config });
    }
    RED.nodes.registerType(type, GnssNode, { credentials });
    addAdminRoutes(RED, type, routes);
  };
}

function listenForInput(node: Node, handle: InputHandler): void {
  // Node-RED counts the declared parameters, so there must be exactly three.
  node.on("input", (msg, send, done) => {
    const fail = (error: unknown): void => done(asGnssError(error));
    let work: void | Promise<void>;
    try {
      work = handle(msg, send);
    } catch (error) {
      return fail(error);
    }
    if (work) work.then(() => done(), fail);
    else done();
  });
}
