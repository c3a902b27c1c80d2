import type { DesiredSettings } from "../desired-settings";
import { baudSettings, protocolSettings } from "./link-settings";
import { messageSettings } from "./messages";
import { navigationSettings, rateSettings } from "./navigation";
import { rtcmSettings } from "./rtcm";
import { STAGES, type Setting } from "./setting";
import { systemSettings } from "./systems";
import { timeModeSettings } from "./time-mode";
import { timePulseSettings } from "./time-pulse";
import type { CurrentSettings } from "./current-settings";

/** The steps towards the desired settings, in the order in which to take them. */
export async function settingsFor(desired: DesiredSettings, view: CurrentSettings): Promise<Setting[]> {
  return [
    ...(await baudSettings(desired, view)),
    ...systemSettings(desired, view),
    ...navigationSettings(desired),
    ...timePulseSettings(desired),
    ...timeModeSettings(desired),
    ...protocolSettings(desired, view),
    ...(await rateSettings(desired, view)),
    ...rtcmSettings(desired),
    ...messageSettings(desired, view),
  ].sort((a, b) => STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage));
}
