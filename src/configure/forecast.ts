// What `apply` can warn of before it sends anything.
import { codeOf } from "../common/errors";
import type { DesiredSettings } from "./desired-settings";
import type { CurrentSettings } from "./settings/current-settings";
import { overload, unheard } from "./settings/link-capacity";
import type { Setting } from "./settings/setting";
import { planAll, type StepResult } from "./settings/steps";

const UNCHECKED =
  "The link could not be checked, because the receiver did not answer a poll. If messages go missing, raise the baud rate or send fewer.";
const PORT_UNKNOWN =
  "The receiver did not say which of its ports is in use, so UART1 is assumed. If it is connected by another port, these settings miss it; redeploy to ask again.";

/** A read that serves only a warning must not keep the settings from being sent. */
async function orUnchecked(check: () => Promise<(string | undefined)[]>): Promise<string[]> {
  try {
    return (await check()).filter((text) => text !== undefined);
  } catch (error) {
    if (codeOf(error) !== "TIMEOUT" && codeOf(error) !== "TOO_LARGE") throw error;
    return [UNCHECKED];
  }
}

/** `future` is the receiver as the `planned` steps would leave it. */
export async function linkWarnings(
  { messages = {} }: DesiredSettings,
  planned: StepResult[],
  future: CurrentSettings,
): Promise<string[]> {
  const wanted = Object.keys(messages).filter((name) => messages[name] > 0);
  const mayOverload = planned.some(({ setting, result }) => setting.affectsLoad && result === "planned");
  return [
    ...(await orUnchecked(async () => [mayOverload ? await overload(future, wanted) : undefined])),
    ...(await orUnchecked(async () => [await unheard(future, wanted)])),
  ];
}

/** Tries the settings out on a copy of `view`, only to learn what to warn of. */
export function forecast(
  desired: DesiredSettings,
  settings: Setting[],
  view: CurrentSettings,
): Promise<string[]> {
  const future = view.forDryRun();
  return orUnchecked(async () => linkWarnings(desired, await planAll(settings, future), future));
}

export function portWarnings(desired: DesiredSettings, { target }: CurrentSettings): string[] {
  const { messages = {}, protocols, baud, rtcm } = desired;
  const needsPort = Object.keys(messages).length > 0 || (protocols ?? baud ?? rtcm?.output) !== undefined;
  return needsPort && target.identity.port === undefined ? [PORT_UNKNOWN] : [];
}
