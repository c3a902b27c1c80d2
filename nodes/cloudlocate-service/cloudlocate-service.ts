import { ACCOUNT_SETTINGS, accountFrom } from "../../src/cloudlocate/account";
import { CloudLocateService } from "../../src/cloudlocate/service";
import { CLOUDLOCATE_SERVICE } from "../shared/config-nodes";
import { defineConfigNode } from "../shared/define-node";
import { tlsOptions } from "../shared/tls-settings";
import { ROUTES } from "./routes";

export = defineConfigNode(CLOUDLOCATE_SERVICE, {
  settings: ACCOUNT_SETTINGS,
  credentials: { username: { type: "text" }, password: { type: "password" } },
  routes: ROUTES,
  create(context, settings) {
    const tls = settings.tls ? tlsOptions(context, settings.tlsConfig) : {};
    const account = accountFrom(settings, context.credentials, tls);
    const service = new CloudLocateService(account);
    context.onClose(() => service.close());
    return service;
  },
});
