import type { Node, NodeAPI } from "node-red";
import { GnssError } from "../../src/common/errors";

interface TlsNode extends Node {
  valid?: boolean;
  addTLSOptions(options: object): object;
}

export function tlsOptions(RED: NodeAPI, { tls, tlsConfig }: { tls: boolean; tlsConfig: string }): object {
  if (!tls) return {};
  if (!tlsConfig) return { rejectUnauthorized: true };
  const node = RED.nodes.getNode(tlsConfig) as TlsNode | null;
  if (node?.type === "tls-config" && node.valid !== false) return node.addTLSOptions({});
  throw new GnssError(
    "BAD_SETTING",
    "The service's TLS settings are missing or invalid. Open them, check their files, and deploy.",
  );
}
