import type { NodeAPI } from "node-red";
import { GnssError } from "../../src/common/errors";
import { text } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import { UBX_MESSAGES } from "../../src/protocol/ubx/catalogue";
import { allKeys } from "../../src/protocol/ubx/keys/keys";
import { outputMessageNames } from "../../src/protocol/ubx/output-messages";
import { identifyReceiver } from "../../src/configure/configurator";
import type { Receiver } from "../../src/receiver/receiver";
import type { AdminRoute } from "../shared/admin-routes";
import { findConfig, RECEIVER } from "../shared/config-nodes";

function deployedReceiver(RED: NodeAPI, body: unknown): Receiver {
  const id = text()(isRecord(body) ? body.receiver : undefined, "receiver");
  if (RED.nodes.getNode(id)) return findConfig(RED, RECEIVER, id);
  throw new GnssError("NOT_CONFIGURED", "This receiver is not deployed. Press Done, deploy, and try again.");
}

export const ROUTES: AdminRoute[] = [
  {
    access: "read",
    path: "output-messages",
    handle: () => outputMessageNames().map((value) => ({ value, note: UBX_MESSAGES.get(value)?.title })),
  },
  { access: "read", path: "config-keys", handle: allKeys },
  {
    access: "write",
    path: "identify",
    handle: ({ RED, body }) => identifyReceiver(deployedReceiver(RED, body)),
  },
];
