import { sleep } from "../../common/timing";
import { replyTo } from "../command-outcome";
import type { Setting } from "./setting";
import { Refusal } from "./refusal";
import { disableUbxOutput } from "./ubx-output";
import type { Change, CurrentSettings } from "./current-settings";

/** A change of systems restarts the GNSS part, and u-blox asks for this pause before the next command. */
const RESTART_MS = 500;

export interface StepResult {
  setting: Setting;
  result: "changed" | "unchanged" | "refused" | "planned";
  reason?: string;
  changes: Change[];
}

async function attempt(
  setting: Setting,
  view: CurrentSettings,
  result: "changed" | "planned",
  carryOut: (changes: Change[]) => void | Promise<void>,
): Promise<StepResult> {
  try {
    const changes = await setting.plan(view);
    if (changes.length === 0) return { setting, result: "unchanged", changes };
    await carryOut(changes);
    return { setting, result, changes };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { setting, result: "refused", reason: error.message, changes: [] };
  }
}

/** Sends no setting, and leaves `view` as the receiver would be afterwards. */
export async function planAll(settings: Setting[], view: CurrentSettings): Promise<StepResult[]> {
  const results: StepResult[] = [];
  for (const setting of settings)
    results.push(
      await attempt(setting, view, "planned", (changes) => changes.forEach((change) => view.assume(change))),
    );
  return results;
}

/** Sends what the setting needs, and reads it back. */
export function perform(setting: Setting, view: CurrentSettings): Promise<StepResult> {
  return attempt(setting, view, "changed", async (changes) => {
    for (const change of changes) {
      try {
        if (!(await send(setting, change, view)))
          throw view.refusal(setting.rejection ?? "does not take this value");
      } finally {
        view.forget(change);
      }
      if (setting.stage === "systems") await sleep(RESTART_MS);
    }
    if (setting.stage !== "ubxOff" && (await setting.plan(view)).length > 0)
      throw view.refusal("acknowledged this, but reads back another value");
  });
}

async function send(setting: Setting, change: Change, view: CurrentSettings): Promise<boolean> {
  if (setting.stage === "ubxOff") return disableUbxOutput(view, change);
  if (setting.send) return setting.send(change.frame).then(() => true);
  const { result } = await replyTo(
    view.target.receiver,
    {
      frame: change.frame,
      expect: "ack",
      retries: 2,
    },
    `the setting of ${setting.name}`,
  );
  return result === "acknowledged";
}
