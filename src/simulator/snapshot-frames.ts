import type { Scene } from "./scene";
import { SubframeSchedule } from "./subframe-schedule";
import { ubxOutput } from "./ubx-output";

/** A scene's RXM-MEASX, and all the RXM-SFRBX that it takes to solve it. */
export function snapshotFrames(scene: Scene): { measx: Buffer; sfrbx: Buffer[] } {
  return { measx: ubxOutput("RXM-MEASX", scene), sfrbx: new SubframeSchedule().due(scene) };
}
