// The dialog runs the node's own checks.
import { isRecord } from "../../../src/common/values";
import { checkSetup } from "../../../src/sentiboard/config/checks";
import { DIALECT } from "../../../src/sentiboard/config/dialect";
import { readSetup, type Setup } from "../../../src/sentiboard/config/setup";
import { problemOf } from "../../shared/editor/problems";
import { savedObject, type Members } from "../../shared/editor/saved";
import { isPlaceholder, readBy, type Validator } from "../../shared/editor/validators";

/** Environment variables are checked when the flow starts. */
function withoutPlaceholders(value: unknown): unknown {
  if (isPlaceholder(value)) return undefined;
  if (!isRecord(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutPlaceholders(item)]));
}

export function setupOf(draft: Members): Setup {
  return readSetup(withoutPlaceholders(draft), "settings");
}

export const sentiboardPorts: Validator = (ports, options) => {
  const problem = problemOf(() => checkSetup(setupOf({ ports: savedObject(ports) ?? ports })));
  return problem ? `${options?.label ?? "Ports"}: ${problem}` : true;
};

export const sentiboardTriggers: Validator = function (triggers, options) {
  const arePortsSound = sentiboardPorts.call(this, this.ports) === true;
  const draft = { ports: arePortsSound ? this.ports : {}, triggers: savedObject(triggers) ?? triggers };
  const problem = problemOf(() => checkSetup(setupOf(draft)));
  return problem ? `${options?.label ?? "Triggers"}: ${problem}` : true;
};

export function sentiboardGuess(name: keyof typeof DIALECT): Validator {
  return readBy(DIALECT[name]);
}
