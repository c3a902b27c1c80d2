import type { DesiredSettings } from "../desired-settings";
import type { Rtcm } from "./shapes";
import { Refusal } from "./refusal";
import { ownOutput } from "./link-settings";
import { messageRate, setMessageRates } from "./messages";
import { setProtocols } from "./ports";
import type { Setting } from "./setting";
import { readSystems } from "./systems";
import type { Change, CurrentSettings } from "./current-settings";
import { namesOf } from "./choices";

const STATION = "RTCM3-1005";
const GLONASS_BIASES = "RTCM3-1230";
/** MSM4 is this number plus 4, and MSM7 plus 7. */
const MSM_BASES = { GPS: 1070, GLONASS: 1080, Galileo: 1090, BeiDou: 1120 };

async function setOutput(
  view: CurrentSettings,
  output: NonNullable<Rtcm["output"]>,
  desired: DesiredSettings,
): Promise<Change[]> {
  const isOn = output !== "off";
  if ((await messageRate(view, STATION)) === undefined) {
    if (isOn) throw view.refusal("sends no RTCM, which takes a base station receiver");
    return [];
  }
  const own = ownOutput(desired, view.port);
  if (isOn && own?.RTCM3 === false)
    throw new Refusal('"protocols" leaves RTCM3 out of the output; add it there');
  const systems = isOn ? await readSystems(view) : {};
  const rates: Record<string, number> = { [STATION]: Number(isOn) };
  for (const system of namesOf(MSM_BASES))
    for (const level of [4, 7])
      rates[`RTCM3-${MSM_BASES[system] + level}`] = Number(
        systems[system] === true && output === `MSM${level}`,
      );
  if ((await messageRate(view, GLONASS_BIASES)) !== undefined)
    rates[GLONASS_BIASES] = Number(systems.GLONASS === true);
  // A rate that the user gave by name stands.
  const ours = Object.entries(rates).filter(([name]) => desired.messages?.[name] === undefined);
  const changes = await setMessageRates(view, Object.fromEntries(ours));
  return isOn ? [...changes, ...(await setProtocols(view, view.port, "out", { RTCM3: true }))] : changes;
}

export function rtcmSettings(desired: DesiredSettings): Setting[] {
  const { output, stationId } = desired.rtcm ?? {};
  const settings: Setting[] = [];
  if (stationId !== undefined) {
    const lack = "has no setting for the station id";
    settings.push({
      name: "rtcm.stationId",
      value: stationId,
      stage: "tune",
      plan(view) {
        if (!view.hasKeys) throw view.refusal(lack);
        return view.setKeys({ "CFG-RTCM-DF003_OUT": stationId }, lack);
      },
    });
  }
  if (output) {
    settings.push({
      name: "rtcm.output",
      value: output,
      stage: output === "off" ? "unload" : "load",
      affectsLoad: output !== "off",
      plan: (view) => setOutput(view, output, desired),
    });
  }
  return settings;
}
