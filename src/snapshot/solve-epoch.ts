import { localAxes, toGeodetic, type Ecef } from "../fix/geodesy";
import { dopplerPosition, dopplerVelocity } from "./doppler";
import type { SatelliteState } from "../orbits/orbit";
import { qualityOf } from "./quality";
import { fitRanges, unknownCount, type RangeFit } from "./range-fit";
import { positionIn, statesAt, UNKNOWN, type Epoch } from "./range-model";
import { disagreement, poorGeometry } from "./refusals";
import type { Refusal } from "./result";

/** From the Dead Sea to a weather balloon, with room for error. */
const HEIGHTS = { min: -1000, max: 50_000 };
const MAX_TIME_ERROR = 300;
/** Where nothing hints at a false satellite, one that hides in the geometry's blind spot is unlikely. */
const MAX_EXPOSURE = { clean: 300, suspect: 120 };
/** Errors of three radii do happen, and must stay under 100 m. */
const MAX_ACCURACY = 30;
const SEARCH_STEP = 110_000;

export interface EpochSolution {
  ok: true;
  position: Ecef;
  velocity?: Ecef;
  /** GPS seconds. */
  time: number;
  accuracy: number;
  satellites: number;
}

export function solveEpoch(epoch: Epoch): EpochSolution | Refusal {
  const states = statesAt(epoch.observations, epoch.time);
  for (const start of startingPoints(epoch, states)) {
    const solved = fitRanges(epoch, states, start);
    if (solved && isPlausible(solved)) return judge(epoch, solved);
  }
  return disagreement(`no position fits enough of the ${epoch.observations.length} satellites`);
}

function* startingPoints(epoch: Epoch, states: SatelliteState[]): Generator<Ecef> {
  const atRest = dopplerPosition(epoch.observations, states, false);
  if (atRest) yield atRest;
  const moving = dopplerPosition(epoch.observations, states, true);
  if (moving) yield moving;
  // Each further start is another chance for a false fit, which takes a second spare satellite to rule out.
  if (!moving || epoch.observations.length < unknownCount(epoch) + 2) return;
  const { east, north } = localAxes(toGeodetic(moving));
  for (let corner = 0; corner < 6; corner++) {
    const [a, b] = [
      SEARCH_STEP * Math.cos((corner * Math.PI) / 3),
      SEARCH_STEP * Math.sin((corner * Math.PI) / 3),
    ];
    yield {
      x: moving.x + a * east.x + b * north.x,
      y: moving.y + a * east.y + b * north.y,
      z: moving.z + b * north.z,
    };
  }
}

function isPlausible({ unknowns }: RangeFit): boolean {
  const { height } = toGeodetic(positionIn(unknowns));
  return height >= HEIGHTS.min && height <= HEIGHTS.max && Math.abs(unknowns[UNKNOWN.time]) <= MAX_TIME_ERROR;
}

function judge(epoch: Epoch, solved: RangeFit): EpochSolution | Refusal {
  const { unknowns, used, outliers } = solved;
  const position = positionIn(unknowns);
  const { accuracy, exposure, isSuspect } = qualityOf(solved, toGeodetic(position));
  // The more signals were false, the more of those that were kept may be.
  const distrust = 1.4 ** outliers.reduce((sum, { isStrong }) => sum + (isStrong ? 1 : 0.25), 0);
  if (!(
    exposure <= (isSuspect ? MAX_EXPOSURE.suspect / distrust : MAX_EXPOSURE.clean) && accuracy <= MAX_ACCURACY
  ))
    return poorGeometry(used.length, Math.max(exposure, 2.5 * accuracy));
  const time = epoch.time + unknowns[UNKNOWN.time];
  return { ok: true, position, velocity: dopplerVelocity(used), time, accuracy, satellites: used.length };
}
