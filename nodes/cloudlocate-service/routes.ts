import { isDeepStrictEqual } from "node:util";
import type { NodeAPI } from "node-red";
import { ACCOUNT_SETTINGS, accountFrom, type Account } from "../../src/cloudlocate/account";
import type { CloudLocateService } from "../../src/cloudlocate/service";
import { testLogin } from "../../src/cloudlocate/test-login";
import { GnssError } from "../../src/common/errors";
import { readSettings, text } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import type { AdminRoute } from "../shared/admin-routes";
import { CLOUDLOCATE_SERVICE, findConfig } from "../shared/config-nodes";
import { tlsOptions } from "../shared/tls-settings";

/** What Node-RED puts in the field of a password that it has saved. */
const SAVED_PASSWORD = "__PWRD__";

function deployed(RED: NodeAPI, id: string): CloudLocateService | undefined {
  try {
    return findConfig(RED, CLOUDLOCATE_SERVICE, id);
  } catch {
    return undefined;
  }
}

/** The account as the dialog has it. A saved password only goes to the broker it was saved for, and as safely. */
function typedAccount(RED: NodeAPI, typed: Record<string, unknown>, saved?: Account): Account {
  if (Object.values(typed).some((value) => typeof value === "string" && /^\s*\$[{(].*[})]\s*$/.test(value))) {
    throw new GnssError(
      "BAD_SETTING",
      "These settings use an environment variable. Deploy them, and test the login in the cloudlocate node.",
    );
  }
  const settings = readSettings(ACCOUNT_SETTINGS, typed);
  const username = text()(typed.username, "username");
  const password = typeof typed.password === "string" ? typed.password : undefined;
  const tls = settings.tls ? tlsOptions({ RED }, settings.tlsConfig) : {};
  const account = accountFrom(settings, { username, password }, tls);
  if (password !== SAVED_PASSWORD) return account;
  if (
    saved?.host === account.host &&
    saved.port === account.port &&
    isDeepStrictEqual(saved.tls, account.tls)
  )
    return { ...account, password: saved.password };
  throw new GnssError(
    "PASSWORD_NEEDED",
    "The saved password is only sent to the host, port and TLS settings that are deployed. Type the password again.",
  );
}

export const ROUTES: AdminRoute[] = [
  {
    access: "write",
    path: "cloudlocate-service/test-login",
    /** Tests `settings` if they are given, and else the deployed `service`. */
    async handle({ RED, body }) {
      const { service: given, settings } = isRecord(body) ? body : {};
      const id = text()(given, "service");
      const service = isRecord(settings) ? deployed(RED, id) : findConfig(RED, CLOUDLOCATE_SERVICE, id);
      const account = isRecord(settings) ? typedAccount(RED, settings, service?.account) : service!.account;
      await (service ? service.testLogin(account) : testLogin(account));
      return { ok: true, host: account.host, port: account.port };
    },
  },
];
