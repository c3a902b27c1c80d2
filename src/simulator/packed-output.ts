import { packMeasx } from "../measx/pack";
import { GNSS_ID } from "../protocol/systems";
import { readUbx } from "../protocol/ubx/decode";
import type { Scene } from "./scene";
import { ubxOutput } from "./ubx-output";

const FORMATS = { "RXM-MEAS50": "MEAS50", "RXM-MEAS20": "MEAS20" } as const;

export function isPackedOutput(name: string): name is keyof typeof FORMATS {
  return Object.hasOwn(FORMATS, name);
}

/** Nothing while there are too few satellites. GPS is preferred, since only its orbits are broadcast. */
export function packedOutput(name: keyof typeof FORMATS, scene: Scene): Buffer[] {
  const raw = ubxOutput("RXM-MEASX", scene);
  const svs = readUbx({ protocol: "ubx", name: "RXM-MEASX", raw }, "RXM-MEASX")?.svs ?? [];
  const gps = svs.filter(({ gnssId }) => gnssId === GNSS_ID.GPS);
  const frame = packMeasx({ svs: gps }, FORMATS[name]) ?? packMeasx({ svs }, FORMATS[name]);
  return frame ? [frame] : [];
}
