import type { Node } from "node-red";
import { ACCOUNT_SETTINGS, accountFrom } from "../../src/cloudlocate/account";
import { CloudLocateService } from "../../src/cloudlocate/service";
import { GnssError } from "../../src/common/errors";
import { CLOUDLOCATE_SERVICE } from "../shared/config-nodes";
import type { NodeContext } from "../shared/context";
import { defineConfigNode } from "../shared/define-node";

interface TlsNode extends Node {
  valid?: boolean;
  addTLSOptions(options: object): object;
}

function tlsOptions({ RED }: NodeContext, id: string): object {
  if (!id) return { rejectUnauthorized: true };
  const node = RED.nodes.getNode(id) as TlsNode | null;
  if (node?.type === "tls-config" && node.valid !== false) return node.addTLSOptions({});
  throw new GnssError(
    "BAD_SETTING",
    "The service's TLS settings are missing or invalid. Open them and check their files.",
  );
}

export = defineConfigNode(CLOUDLOCATE_SERVICE, {
  settings: ACCOUNT_SETTINGS,
  credentials: { username: { type: "text" }, password: { type: "password" } },
  create(context, settings) {
    const tls = settings.tls ? tlsOptions(context, settings.tlsConfig) : {};
    const service = new CloudLocateService(accountFrom(settings, context.credentials, tls));
    context.onClose(() => service.link.close());
    return service;
  },
});
