import { integer, seconds, text, withDefault, type Reader } from "../../src/common/settings";
import { isList } from "../../src/common/values";
import { GnssError } from "../../src/common/errors";
import type { LinkState } from "../../src/link/link-state";
import type { DataUser } from "../../src/sentiboard/data/link";
import { PortMessages } from "../../src/sentiboard/data/port-messages";
import { portIdOf, splitPortList, topicOf } from "../../src/sentiboard/ports";
import type { AdminRoute } from "../shared/admin-routes";
import { findConfig, SENTIBOARD } from "../shared/config-nodes";
import { defineNode } from "../shared/define-node";
import { linkStatus } from "../shared/status";
import { trafficStatus } from "./status";

const STATUS_MS = 1000;

const portList: Reader<number[]> = withDefault([], (value, name) => {
  const names = typeof value === "string" ? splitPortList(value) : isList(value) ? value : [value];
  return names.map((port) => portIdOf(port, name));
});

const SETTINGS = {
  board: text(),
  ports: portList,
  batchPorts: portList,
  batchSize: integer(200, 1, 10_000),
  batchTime: seconds(0.1, 0.001, 60),
  statistics: seconds(10, 0, 86_400),
};

const TRAFFIC_ROUTE: AdminRoute = {
  access: "read",
  path: "sentiboard-traffic/:board",
  handle({ RED, params: { board } }) {
    // The dialog asks again and again, and a board that is not ready is no failure of that request.
    try {
      return findConfig(RED, SENTIBOARD, board).data.report();
    } catch (error) {
      if (!(error instanceof GnssError)) throw error;
      return {
        problem: error.code === "NOT_CONFIGURED" ? "Deploy to see what each port sends." : error.message,
      };
    }
  },
};

export = defineNode("sentiboard-in", {
  settings: SETTINGS,
  routes: [TRAFFIC_ROUTE],
  create(context, { board, ports, batchPorts, batchSize, batchTime, statistics }) {
    const { name, data } = context.config(SENTIBOARD, board);
    const messages = new PortMessages(
      { name, transport: data.transport },
      { ports, batchPorts, batch: { size: batchSize, seconds: batchTime } },
      (message) => context.guard(() => context.send(message)),
    );
    let lastFault: string | undefined;

    function showStatus(): void {
      const { state } = data;
      context.status.show(
        state.phase === "connected" ? trafficStatus(data.report(), ports) : linkStatus(state),
      );
    }

    function sendStatistics(): void {
      const { clock, ...traffic } = data.report();
      const named = clock.timePort === undefined ? clock : { ...clock, timePort: topicOf(clock.timePort) };
      context.send([null, { topic: "statistics", payload: { board: name, ...traffic, clock: named } }]);
    }

    function follow(state: LinkState): void {
      if (state.phase === "connected") lastFault = undefined;
      else messages.flush();
      // A link counts as connected just before its first frame does.
      if (state.phase === "connected") context.status.show(linkStatus(state));
      else showStatus();
      if (state.phase === "ended" && statistics > 0) sendStatistics();
      if (state.phase !== "failed" || state.error.code === lastFault) return;
      lastFault = state.error.code;
      context.reportSparingly(state.error, { gnss: { source: name } });
    }

    const user: DataUser = {
      sample(sample) {
        if (sample.stamps.restarted)
          context.warnSparingly(
            "restart",
            `${name} has restarted, or its counter has jumped. It is tied to UTC anew.`,
          );
        messages.take(sample);
      },
      end: () => messages.end(),
      state: follow,
    };

    function repeat(ms: number, work: () => void): void {
      const timer = setInterval(() => data.state.phase !== "ended" && context.guard(work), ms);
      context.onClose(() => clearInterval(timer));
    }

    context.onStart(() => {
      context.onClose(() => messages.flush());
      context.onClose(data.attach(user));
      repeat(STATUS_MS, showStatus);
      if (statistics > 0) repeat(Math.max(100, statistics * 1000), sendStatistics);
    });
  },
});
