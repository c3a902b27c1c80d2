import type { Node } from "node-red";
import { GnssError } from "../../src/common/errors";
import type { NodeContext } from "./context";

interface TlsNode extends Node {
  valid?: boolean;
  addTLSOptions(options: object): object;
}

/** The options of one of Node-RED's TLS settings nodes; without an id, the usual authorities are trusted. */
export function tlsOptions({ RED }: Pick<NodeContext, "RED">, id: string): object {
  if (!id) return { rejectUnauthorized: true };
  const node = RED.nodes.getNode(id) as TlsNode | null;
  if (node?.type === "tls-config" && node.valid !== false) return node.addTLSOptions({});
  throw new GnssError(
    "BAD_SETTING",
    "The TLS settings are missing or invalid. Open them and check their files.",
  );
}
