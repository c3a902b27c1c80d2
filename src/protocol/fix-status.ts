// The one rule for what counts as a fix. Positions, the time server and the measurement nodes all use it.

export interface FixStatus {
  /** `fix` is a position whose dimension the message does not give. */
  mode: "none" | "fix" | "2d" | "3d" | "dead-reckoning" | "time-only";
  differential?: true;
  rtk?: "float" | "fixed";
  /** The position was typed in or simulated. */
  isArtificial?: true;
}

const NONE: FixStatus = { mode: "none" };
const FIX: FixStatus = { mode: "fix" };
const FIX_2D: FixStatus = { mode: "2d" };
const FIX_3D: FixStatus = { mode: "3d" };
const TIME_ONLY: FixStatus = { mode: "time-only" };
const ESTIMATED: FixStatus = { mode: "dead-reckoning" };
const ARTIFICIAL: FixStatus = { mode: "fix", isArtificial: true };
const DIFFERENTIAL: FixStatus = { mode: "fix", differential: true };
const RTK_FIXED: FixStatus = { ...DIFFERENTIAL, rtk: "fixed" };
const RTK_FLOAT: FixStatus = { ...DIFFERENTIAL, rtk: "float" };

/** 7 is a position that was typed in, as at a base station; 8 a demonstration; 9 NovAtel's SBAS fix. */
// prettier-ignore
const GGA_QUALITIES = [
  NONE, FIX, DIFFERENTIAL, FIX, RTK_FIXED, RTK_FLOAT, ESTIMATED, ARTIFICIAL, ARTIFICIAL, DIFFERENTIAL,
];
/** Best first: GNS has one letter for each system. */
const MODE_LETTERS = Object.entries({
  R: RTK_FIXED,
  F: RTK_FLOAT,
  D: DIFFERENTIAL,
  P: FIX,
  A: FIX,
  M: ARTIFICIAL,
  S: ARTIFICIAL,
  E: ESTIMATED,
});
const PUBX_STATES = new Map<string | undefined, FixStatus>([
  ["DR", ESTIMATED],
  ["G2", FIX_2D],
  ["D2", { ...FIX_2D, differential: true }],
  ["G3", FIX_3D],
  ["D3", { ...FIX_3D, differential: true }],
  ["RK", FIX_3D],
  ["TT", TIME_ONLY],
]);
const UBX_FIX_TYPES = [NONE, ESTIMATED, FIX_2D, FIX_3D, FIX_3D, TIME_ONLY];

export function ggaStatus(quality = 0): FixStatus {
  return GGA_QUALITIES.at(quality) ?? NONE;
}

export function gnsStatus(letters = ""): FixStatus {
  return MODE_LETTERS.find(([letter]) => letters.includes(letter))?.[1] ?? NONE;
}

/** Also for GLL. Before NMEA 2.3 there is no `posMode`. */
export function rmcStatus({ status, posMode = "A" }: { status?: string; posMode?: string }): FixStatus {
  return status === "A" ? gnsStatus(posMode) : NONE;
}

export function pubxStatus(navStat: string | undefined): FixStatus {
  return PUBX_STATES.get(navStat) ?? NONE;
}

export function ubxStatus(fixType: number, isOk: boolean): FixStatus {
  return (isOk ? UBX_FIX_TYPES.at(fixType) : undefined) ?? NONE;
}

/** Only then do the satellites keep the receiver's clock right. */
export function isFromSatellites({ mode, isArtificial }: FixStatus): boolean {
  return mode !== "none" && mode !== "dead-reckoning" && !isArtificial;
}

/** Whether a NAV-PVT holds a position that was solved from satellites. */
export function hasSolvedPosition(pvt: {
  fixType: number;
  flags: { gnssFixOK: boolean };
  flags3: { invalidLlh: boolean };
}): boolean {
  const { mode } = ubxStatus(pvt.fixType, pvt.flags.gnssFixOK && !pvt.flags3.invalidLlh);
  return mode === "2d" || mode === "3d";
}
