import { GnssError } from "../../src/common/errors";
import { ServerCore } from "../../src/locator/server/core";
import { externalIntake } from "../../src/locator/server/external";
import type { Intake, IntakeEvents } from "../../src/locator/server/intake";
import { SnapshotService } from "../../src/locator/service";
import { EPHEMERIDES } from "../shared/config-nodes";
import { defineNode } from "../shared/define-node";
import { tlsOptions } from "../shared/tls-settings";
import { identityOf } from "./identity";
import { SETTINGS } from "./settings";
import { serverStatus } from "./status";

/** Ephemerides expire without any event. */
const REFRESH_MS = 30_000;

export = defineNode("cloudlocate-server", {
  settings: SETTINGS,
  credentials: { username: { type: "text" }, password: { type: "password" } },
  create(context, settings) {
    const { host, port, wait, queueLimit, allowUnchecked, timeUncertainty, height } = settings;
    const { username, password } = context.credentials;
    const tls = settings.tls ? tlsOptions(context, settings.tls === true ? "" : settings.tls) : undefined;
    const ephemerides = settings.ephemerides ? context.config(EPHEMERIDES, settings.ephemerides) : undefined;
    let lastRefusal: GnssError | undefined;
    let lastSolvedTime: number | undefined;
    let intake: Intake | undefined = undefined;

    function showState(): void {
      if (!intake) return;
      if (intake.state.phase === "failed") context.reportSparingly(intake.state.error);
      const usable = service.usableAt(Date.now()) || (lastSolvedTime ? service.usableAt(lastSolvedTime) : 0);
      context.status.show(
        serverStatus({ intake: intake.state, usable, waiting: service.waiting, lastRefusal }),
      );
    }

    const service: SnapshotService = new SnapshotService(
      { waitMs: wait * 1000, queueLimit, ephemerides, solver: { allowUnchecked, timeUncertainty, height } },
      {
        changed: () => void setImmediate(showState),
        share: () => undefined,
        failed: (error) => context.reportSparingly(error),
        mended: showState,
        warn: (warning) => context.warnSparingly("disk", warning),
      },
    );
    context.onClose(() => service.close());

    const core = new ServerCore(service, queueLimit, {
      position(source, payload) {
        [lastRefusal, lastSolvedTime] = [undefined, Date.parse(payload.time ?? "")];
        context.send([{ topic: source, source, payload }, null]);
      },
      refusal(source, error) {
        lastRefusal = error;
        showState();
        const payload = { name: source, code: error.code, message: error.message };
        context.send([null, { topic: source, source, payload }]);
      },
    });
    context.stopping.add(() => core.stop());

    const events: IntakeEvents = {
      changed: showState,
      warn: (kind, text) => context.warnSparingly(kind, text),
    };
    const options = { host, port, tls, directory: context.storageDirectory };
    if (settings.broker === "embedded")
      throw new GnssError("BAD_SETTING", "The embedded broker is not supported yet.");
    const opened = (intake = externalIntake(
      { ...options, settings, identity: identityOf(context), username, password },
      core,
      events,
    ));
    const refresh = setInterval(showState, REFRESH_MS);
    context.onClose(() => {
      clearInterval(refresh);
      return opened.close(context.isRemoved);
    });
    context.onStart(() => {
      opened.start();
      showState();
    });
  },
});
