import type { Node, NodeAPI } from "node-red";
import { asGnssError, stoppedBefore, type GnssError } from "../../src/common/errors";
import { readSettings, type Schema, type Settings } from "../../src/common/settings";
import { answerRoute, type AdminAnswer, type AdminRequest, type AdminRoute } from "./admin-routes";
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

/** What a node's file exports, and `register` makes a node type of. */
export interface NodeModule {
  type: string;
  settings: Schema;
  credentials: Definition<Schema>["credentials"];
  routes: AdminRoute[];
  construct(RED: NodeAPI, node: Node, config: Record<string, unknown>): void;
  answer(routeIndex: number, request: AdminRequest): Promise<AdminAnswer>;
}

/** A node with wires. If `create` throws, the node shows the error and answers every input with it. */
export function defineNode<S extends Schema>(
  type: string,
  definition: Definition<S> & { create(context: NodeContext, settings: Settings<S>): InputHandler | void },
): NodeModule {
  return moduleOf(type, definition, (context, config) => {
    let handle: InputHandler | void;
    try {
      handle = definition.create(context, readSettings(definition.settings, config));
    } catch (cause) {
      const error = asGnssError(cause);
      context.status.show(errorStatus(error));
      context.node.error(error.message);
      handle = () => Promise.reject(error);
    }
    // Status nodes hear nothing until their whole flow has been built.
    context.onStart(context.status.repeater());
    if (handle) listenForInput(context, handle);
  });
}

/** A configuration node. The nodes that use it get what `create` returned, or the error that it threw. */
export function defineConfigNode<S extends Schema, T>(
  kind: ConfigKind<T>,
  definition: Definition<S> & { create(context: NodeContext, settings: Settings<S>): T },
): NodeModule {
  return moduleOf(kind.type, definition, (context, config) => {
    let result: T | GnssError;
    try {
      result = definition.create(context, readSettings(definition.settings, config));
    } catch (cause) {
      result = asGnssError(cause);
    }
    offer(context.node, result);
  });
}

function moduleOf<S extends Schema>(
  type: string,
  { settings, credentials, routes = [] }: Definition<S>,
  construct: (context: NodeContext, config: Record<string, unknown>) => void,
): NodeModule {
  return {
    type,
    settings,
    credentials,
    routes,
    construct: (RED, node, config) => construct(new NodeContext(RED, node), config),
    answer: (index, request) => answerRoute(routes[index], request),
  };
}

function listenForInput(context: NodeContext, handle: InputHandler): void {
  // Node-RED counts the declared parameters, so there must be exactly three.
  context.node.on("input", (msg, send, done) => {
    const succeed = (): void => {
      context.wiring.noteSuccess(msg);
      done();
    };
    const fail = (cause: unknown): void => {
      const error = asGnssError(cause);
      if (context.wiring.noteFailure(error, msg)) done(error);
      else withoutLog(context.node, () => done(error));
    };
    if (!context.takesInput) return fail(stoppedBefore("the message came"));
    let work: void | Promise<void>;
    try {
      work = handle(msg, send);
    } catch (error) {
      return fail(error);
    }
    if (work) work.then(succeed, fail);
    else succeed();
  });
}

/**
 * Lets an error reach Catch nodes but not the log. Node-RED has no public way to do so:
 * `done` calls `node.error`, which logs what no Catch node takes.
 */
function withoutLog(node: Node, fail: () => void): void {
  const { _flow: flow } = node as Node & { _flow?: { handleError?(...details: unknown[]): boolean } };
  if (!flow?.handleError || Object.hasOwn(node, "error")) return fail();
  node.error = (error: unknown, msg?: unknown) => void flow.handleError?.(node, error, msg);
  try {
    fail();
  } finally {
    Reflect.deleteProperty(node, "error");
  }
}
