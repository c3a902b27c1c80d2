import { hostname } from "node:os";
import { basename } from "node:path";
import type { NodeContext } from "../shared/context";

/** Tells this node from its twin in another Node-RED that runs the same flow. */
export function identityOf({ RED, node, storageDirectory }: NodeContext): string {
  // Node-RED keeps this id in its user directory, so it outlives a container, whose host name does not.
  const stored: unknown = RED.settings.available() && RED.settings.get("instanceId");
  const instanceId = typeof stored === "string" ? stored : hostname();
  return `${instanceId} ${storageDirectory ? basename(storageDirectory) : node.id}`;
}
