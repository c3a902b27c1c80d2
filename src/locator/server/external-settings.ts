import { createHash } from "node:crypto";
import { checkLogin } from "../../cloudlocate/account";
import type { Login } from "../../cloudlocate/broker-connection";
import { integer, text, type Schema, type Settings } from "../../common/settings";
import type { IntakeOptions } from "./intake";

/** In seconds. The broker notices a dead worker, and we a dead broker, after one and a half times this. */
const KEEPALIVE = 30;

export const EXTERNAL_SETTINGS = {
  clientId: text(),
  // Long enough for a reboot. Short, because an absent worker's share goes unanswered until then.
  sessionExpiry: integer(600, 0, 86_400),
} satisfies Schema;

export interface ExternalOptions extends IntakeOptions {
  settings: Settings<typeof EXTERNAL_SETTINGS> & { timeUncertainty: number };
  /** The same at each start of this node, and another for any other node in any Node-RED. */
  identity: string;
  username?: string;
  password?: string;
}

export function workerLogin(options: ExternalOptions): Login {
  const { host, port, tls, settings, identity } = options;
  // Every broker must accept 23 letters and digits.
  const clientId =
    settings.clientId || `solver${createHash("sha256").update(identity).digest("hex").slice(0, 16)}`;
  return { host, port, tls, clientId, ...checkLogin(host, options), keepalive: KEEPALIVE };
}
