import type { Wishes } from "../desired-settings";
import { baudSettings, protocolSettings } from "./link-settings";
import { messageSettings } from "./messages";
import { navigationSettings, rateSettings } from "./navigation";
import { rtcmSettings } from "./rtcm";
import { STAGES, type Setting } from "./setting";
import { systemSettings } from "./systems";
import { timeModeSettings } from "./time-mode";
import { timePulseSettings } from "./time-pulse";
import type { View } from "./current-settings";

/** The steps towards the wishes, in the order in which to take them. */
export async function settingsFor(wishes: Wishes, view: View): Promise<Setting[]> {
  return [
    ...(await baudSettings(wishes, view)),
    ...systemSettings(wishes),
    ...navigationSettings(wishes),
    ...timePulseSettings(wishes),
    ...timeModeSettings(wishes),
    ...protocolSettings(wishes, view),
    ...(await rateSettings(wishes, view)),
    ...rtcmSettings(wishes),
    ...messageSettings(wishes, view),
  ].sort((a, b) => STAGES.indexOf(a.stage) - STAGES.indexOf(b.stage));
}
