import { roundTo } from "../common/values";
import { toGeodetic, type Ecef } from "../fix/geodesy";
import type { Frame } from "../protocol/frame";
import { readUbx } from "../protocol/ubx/decode";
import type { SurveyPanel } from "./page-protocol";

export function readSurvey(frame: Frame): SurveyPanel | undefined {
  const base = readUbx(frame, "NAV-SVIN");
  if (base) {
    const x = base.meanX / 100 + base.meanXHP / 1000;
    const y = base.meanY / 100 + base.meanYHP / 1000;
    const z = base.meanZ / 100 + base.meanZHP / 1000;
    return survey(base, { x, y, z }, base.meanAcc);
  }
  const timing = readUbx(frame, "TIM-SVIN");
  if (!timing) return undefined;
  const mean = { x: timing.meanX / 100, y: timing.meanY / 100, z: timing.meanZ / 100 };
  return survey(timing, mean, Math.sqrt(timing.meanV));
}

function survey(
  { dur, obs, valid, active }: Record<"dur" | "obs" | "valid" | "active", number>,
  mean: Ecef,
  accuracyMm: number,
): SurveyPanel {
  const state = active ? "running" : valid ? "done" : "idle";
  const progress: SurveyPanel = { state, duration: dur, observations: obs };
  // Before the first observation the mean is the Earth's centre, and the accuracy a placeholder.
  if (obs === 0 || Math.hypot(mean.x, mean.y, mean.z) === 0) return progress;
  const { lat, lon, height } = toGeodetic(mean);
  return {
    ...progress,
    accuracy: roundTo(accuracyMm / 1000, 4),
    lat: roundTo(lat, 9),
    lon: roundTo(lon, 9),
    altEllipsoid: roundTo(height, 4),
  };
}
