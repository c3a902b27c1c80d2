import { join } from "node:path";
import { GnssError, quote } from "../../src/common/errors";
import { Alarm } from "../../src/common/timing";
import { ServerCore } from "../../src/locator/server/core";
import { EmbeddedIntake } from "../../src/locator/server/embedded";
import { externalIntake } from "../../src/locator/server/external";
import type { Intake, IntakeEvents } from "../../src/locator/server/intake";
import { Logins } from "../../src/locator/server/logins";
import { ServerMetrics } from "../../src/locator/server/metrics";
import { SnapshotService } from "../../src/locator/service";
import { registerCollector } from "../../src/metrics/registry";
import { EPHEMERIDES } from "../shared/config-nodes";
import { defineNode } from "../shared/define-node";
import { tlsOptions } from "../shared/tls-settings";
import { identityOf } from "./identity";
import { changeLogins, LOGIN_ROUTES, loginsOf } from "./login-commands";
import { SETTINGS } from "./settings";
import { serverStatus } from "./status";

/** Ephemerides expire without any event. */
const REFRESH_MS = 30_000;
/** A fleet changes the state thousands of times a second. */
const STATUS_DELAY_MS = 20;

export = defineNode("cloudlocate-server", {
  settings: SETTINGS,
  credentials: { username: { type: "text" }, password: { type: "password" } },
  routes: LOGIN_ROUTES,
  create(context, settings) {
    const { host, port, wait, queueLimit, allowUnchecked, timeUncertainty, height } = settings;
    const directory = context.storageDirectory;
    const tls = settings.tls ? tlsOptions(context, settings.tls === true ? "" : settings.tls) : undefined;
    const ephemerides = settings.ephemerides ? context.config(EPHEMERIDES, settings.ephemerides) : undefined;
    let lastRefusal: GnssError | undefined;
    let lastSolvedTime: number | undefined;
    let sourceFault: GnssError | undefined;
    let isStarted = false;

    function showState(): void {
      if (intake.state.phase === "failed") context.reportSparingly(intake.state.error);
      const usable = service.usableAt(Date.now()) || (lastSolvedTime ? service.usableAt(lastSolvedTime) : 0);
      const lacksLogins = logins?.size === 0 && !settings.allowAnonymous;
      const fault = lastRefusal ?? sourceFault;
      context.status.show(
        serverStatus({ intake: intake.state, usable, waiting: service.waiting, lacksLogins, fault }),
      );
    }
    const statusUpdate = new Alarm(showState);
    const changed = (): void => {
      if (isStarted && !statusUpdate.isSet && context.takesInput) statusUpdate.set(STATUS_DELAY_MS);
    };

    const service: SnapshotService = new SnapshotService(
      { waitMs: wait * 1000, queueLimit, ephemerides, solver: { allowUnchecked, timeUncertainty, height } },
      {
        changed,
        failed(error) {
          sourceFault = error;
          context.report(error);
          changed();
        },
        mended(error) {
          if (sourceFault === error) sourceFault = undefined;
          changed();
        },
        warn: (warning) => context.warnSparingly("disk", warning),
      },
    );
    const refresh = setInterval(changed, REFRESH_MS);
    context.onClose(() => {
      clearInterval(refresh);
      statusUpdate.clear();
      return service.close();
    });

    const metrics = new ServerMetrics();
    const core = new ServerCore(service, queueLimit, {
      position(source, payload) {
        metrics.countPosition();
        [lastRefusal, lastSolvedTime] = [undefined, Date.parse(payload.time ?? "")];
        changed();
        context.send([{ topic: source, source, payload }, null]);
      },
      refusal(source, error) {
        metrics.countRefusal(error.code);
        lastRefusal = error;
        changed();
        const canDownload = error.code === "NO_EPHEMERIS" && !ephemerides?.downloader;
        const advice = canDownload ? " You can also open the node's ephemerides and tick Download." : "";
        context.warnSparingly(
          error.code,
          `A request of ${quote(source)} was refused: ${error.message}${advice}`,
        );
        const payload = { name: source, code: error.code, message: error.message };
        context.send([null, { topic: source, source, payload }]);
      },
    });
    context.stopping.add(() => core.stop());

    const events: IntakeEvents = {
      changed,
      warn: (kind, text) => context.warnSparingly(kind, text),
    };
    const options = { host, port, tls, directory };
    const logins =
      settings.broker === "embedded" ? new Logins(directory && join(directory, "logins.json")) : undefined;
    const intake: Intake = logins
      ? new EmbeddedIntake({ ...settings, ...options, logins }, core, events)
      : externalIntake(
          { ...options, settings, identity: identityOf(context), ...context.credentials },
          core,
          events,
        );
    if (logins) loginsOf.set(context.node, logins);
    context.onClose(() => Promise.all([intake.close(context.isRemoved), logins?.close()]));
    const labels = { server: context.node.name ?? "", node_id: context.node.id };
    context.onClose(
      registerCollector(() =>
        metrics.samples(labels, {
          intake: intake.state,
          usable: service.usableAt(Date.now()),
          waiting: service.waiting,
        }),
      ),
    );
    context.onStart(() => {
      isStarted = true;
      intake.start();
      showState();
      if (!ephemerides)
        context.node.warn("No ephemerides are chosen. Open the node, add some and tick Download.");
    });

    return (msg) => {
      if (logins) return changeLogins(logins, msg.action, msg.payload);
      throw new GnssError(
        "BAD_INPUT",
        "With an external broker this node takes no input. Keep the logins there.",
      );
    };
  },
});
