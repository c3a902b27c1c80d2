import { ACCOUNT_SETTINGS, accountFrom } from "../../src/cloudlocate/account";
import { CloudLocateService } from "../../src/cloudlocate/service";
import { CLOUDLOCATE_SERVICE } from "../shared/config-nodes";
import { defineConfigNode } from "../shared/define-node";
import { ROUTES } from "./routes";
import { tlsOptions } from "./tls-options";

export = defineConfigNode(CLOUDLOCATE_SERVICE, {
  settings: ACCOUNT_SETTINGS,
  credentials: { username: { type: "text" }, password: { type: "password" } },
  routes: ROUTES,
  create(context, settings) {
    const account = accountFrom(settings, context.credentials, tlsOptions(context.RED, settings));
    const service = new CloudLocateService(account);
    context.onClose(() => service.close());
    return service;
  },
});
