import { GnssError } from "../../common/errors";
import { flag, isBlank } from "../../common/settings";
import { isList } from "../../common/values";
import { SENSOR_PORTS, TRIGGERS } from "../ports";
import { checkSetup } from "./checks";
import { visit, visitsFor, type Visit } from "./commands";
import { consoleName, type Dialect } from "./dialect";
import { portOrTrigger, sensorPort } from "./names";
import { isEmptySetup, type Setup } from "./setup";

export const COMMAND_ACTIONS = [
  "show",
  "version",
  "save",
  "load",
  "reload",
  "reset",
  "power",
  "enable",
  "disable",
  "debug",
] as const;
export type CommandAction = (typeof COMMAND_ACTIONS)[number];

/** All that a request will type, worked out and checked before the port is touched. */
export interface Plan {
  visits: Visit[];
  /** For the main menu, after the visits, and only if they all went well. */
  finally: string[];
  warnings: string[];
  needsRestart: string[];
  /** A menu that does not open is only a warning. */
  isSurvey?: boolean;
  /** It must get through even when replies drown in output. */
  isBlind?: boolean;
  /** After an unplug it would mean something else, so it is not begun again. */
  isOnceOnly?: boolean;
}

const plan = (parts: Partial<Plan>): Plan => ({
  visits: [],
  finally: [],
  warnings: [],
  needsRestart: [],
  ...parts,
});

export function applyPlan(setup: Setup, dialect: Dialect, then: { reload?: boolean; save?: boolean }): Plan {
  if (isEmptySetup(setup)) {
    const message =
      "There is nothing to apply. Fill in the form, or send { ports, triggers } as the payload.";
    throw new GnssError("BAD_SETTING", message);
  }
  const warnings = checkSetup(setup);
  const needsRestart = Object.entries(setup.ports).flatMap(([topic, port]) =>
    port.pollMessage ? [`${topic}.pollMessage`] : [],
  );
  if (needsRestart.length > 0)
    warnings.push(
      `A new poll message takes effect after a restart: ${then.save ? "" : "save, then "}reset the board.`,
    );
  const last = [...(then.reload ? ["reload"] : []), ...(then.save ? ["save"] : [])];
  return plan({ visits: visitsFor(setup, dialect), finally: last, warnings, needsRestart });
}

function namesIn(port: unknown): readonly unknown[] {
  if (isBlank(port)) return [];
  if (typeof port === "string") return port.split(/[,;]/).filter((name) => name.trim());
  return isList(port) ? port : [port];
}

function onOrOff(action: string, payload: unknown): string {
  const isOn = flag(undefined)(payload, "payload");
  if (isOn === undefined) throw new GnssError("BAD_SETTING", `"${action}" needs a payload of true or false.`);
  return isOn ? "on" : "off";
}

function forEachPort(command: string, names: readonly unknown[], dialect: Dialect): string[] {
  if (names.length === 0)
    throw new GnssError("BAD_SETTING", `"${command}" needs a port. Set msg.port, as in "uart1".`);
  const topics = new Set(names.map((name) => sensorPort(name, "port").topic));
  return [...topics].map((topic) => `${command} ${consoleName(topic, dialect)}`);
}

export function commandPlan(action: CommandAction, port: unknown, payload: unknown, dialect: Dialect): Plan {
  const names = namesIn(port);
  switch (action) {
    case "show": {
      const chosen = names.map((name) => portOrTrigger(name, "port"));
      const shown = new Set(chosen.length > 0 ? chosen : [...SENSOR_PORTS, ...TRIGGERS]);
      return plan({
        visits: [...shown].map(({ topic }) => visit(topic, dialect)),
        isSurvey: chosen.length === 0,
      });
    }
    case "version":
    case "reload":
      return plan({ finally: [action] });
    case "load":
      return plan({ finally: ["flash load"] });
    case "save":
    case "reset":
      return plan({ finally: [action], isOnceOnly: true });
    case "enable":
    case "disable":
      return plan({ finally: forEachPort(action, names, dialect) });
    case "power":
      return plan({ finally: forEachPort(`power ${onOrOff(action, payload)}`, names, dialect) });
    case "debug": {
      if (onOrOff(action, payload) === "on") {
        const warnings = [
          "While debug is on, the port's data goes to the console instead of the data stream.",
        ];
        return plan({ finally: forEachPort("debug on", names, dialect), warnings });
      }
      const ports = names.length > 0 ? names : SENSOR_PORTS.map(({ topic }) => topic);
      return plan({ finally: forEachPort("debug off", ports, dialect), isBlind: true });
    }
  }
}

/** What someone at a terminal would type, from the main menu. */
export function commandsOf({ visits, finally: last }: Plan): string[] {
  return [...visits.flatMap(({ name, commands }) => [`config ${name}`, ...commands, "?", "x"]), ...last];
}
