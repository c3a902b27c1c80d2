import type { Node } from "node-red";
import { GnssError, quote } from "../../src/common/errors";
import { isRecord } from "../../src/common/values";
import { readClientIds, readLogins } from "../../src/locator/server/login-list";
import type { Logins } from "../../src/locator/server/logins";
import type { AdminRequest, AdminRoute } from "../shared/admin-routes";

/** The logins of each deployed node that has an embedded broker. */
export const loginsOf = new WeakMap<Node, Logins>();

/** Runs a command from a message or from the dialog. */
export async function changeLogins(logins: Logins, action: unknown, payload: unknown): Promise<void> {
  if (action === "add") return logins.add(readLogins(payload));
  if (action === "revoke") return logins.revoke(readClientIds(payload));
  throw new GnssError(
    "BAD_INPUT",
    `msg.action is ${quote(action)}; set it to add or revoke. The input only changes logins. Requests come over MQTT.`,
  );
}

const deployedLogins = ({ RED, params }: AdminRequest): Logins | undefined =>
  loginsOf.get(RED.nodes.getNode(params.id));

export const LOGIN_ROUTES: AdminRoute[] = [
  {
    access: "read",
    path: "server-logins/:id",
    handle: (request) => deployedLogins(request)?.clientIds() ?? null,
  },
  {
    access: "write",
    path: "server-logins/:id",
    async handle(request) {
      const logins = deployedLogins(request);
      if (!logins)
        throw new GnssError("NOT_CONFIGURED", "The node is not running. Deploy it, and try again.");
      if (isRecord(request.body)) await changeLogins(logins, request.body.action, request.body.payload);
      return logins.clientIds();
    },
  },
];
