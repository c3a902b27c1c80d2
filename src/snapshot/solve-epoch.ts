import { localAxes, toGeodetic, type Ecef } from "../fix/geodesy";
import type { SatelliteState } from "../orbits/orbit";
import { GNSS_ID } from "../protocol/systems";
import { dopplerPosition, dopplersAgree, dopplerVelocity } from "./doppler";
import { satellitesNeeded, statesAt, unknownCount, type Epoch, type Observation } from "./observations";
import { WRONG_DISTANCE } from "./quality";
import { fitRanges, type RangeFit } from "./range-fit";
import { positionIn, UNKNOWN } from "./range-model";
import { noFit, poorGeometry } from "./refusals";
import type { Refusal } from "./result";

/** From the Dead Sea to a weather balloon, with room for error. Without spare satellites, to the highest mountain. */
const HEIGHTS = { min: -1000, max: 50_000, maxUnconfirmed: 9000 };
const MAX_TIME_ERROR = 300;
/** No receiver is three times as noisy as expected. Such misfits come from a false position. */
const MAX_NOISE = 3 ** 2;
/** The highest chance of being over 100 m off at which a position still counts as checked. */
const MAX_RISK = 0.004;
/** False locks can vouch for each other, so with any of them the position must be held firmly. */
const MAX_ACCURACY_WITH_FALSE_LOCKS = 20;
const MAX_UNCHECKED_ACCURACY = 1000;
/** Dopplers that misfit by more m/s than this show a wrong time, which no other start mends. */
const HOPELESS_MISFIT = 10;
const SEARCH_STEP = 110_000;

export interface EpochSolution {
  ok: true;
  position: Ecef;
  velocity?: Ecef;
  /** GPS seconds. */
  time: number;
  accuracy: number;
  satellites: number;
  checked: boolean;
}

export function solveEpoch(epoch: Epoch, isGuess: boolean): EpochSolution | Refusal {
  const fit = findFit(epoch, statesAt(epoch.observations, epoch.time), isGuess);
  return fit ? judge(epoch, fit) : noFit(epoch);
}

/** `isGuess` is for one of many times that are tried, each of which is a chance for a false fit. */
export function findFit(epoch: Epoch, states: SatelliteState[], isGuess = false): RangeFit | undefined {
  const tried: Ecef[] = [];
  for (const start of startingPoints(epoch, states, isGuess)) {
    for (const observations of trustedSubsets(epoch)) {
      const isAll = observations === epoch.observations;
      const fit = isAll
        ? fitRanges(epoch, states, start, tried)
        : fitRanges({ ...epoch, observations }, statesAt(observations, epoch.time), start);
      if (fit && isPlausible(fit, isGuess) && unitsAreRight(observations, fit)) return fit;
    }
  }
  return undefined;
}

function* startingPoints(epoch: Epoch, states: SatelliteState[], isGuess: boolean): Generator<Ecef> {
  const atRest = dopplerPosition(epoch.observations, states, false)?.position;
  if (atRest) yield atRest;
  const { position: moving, misfit = 0 } = dopplerPosition(epoch.observations, states, true) ?? {};
  if (moving) yield moving;
  if (misfit > HOPELESS_MISFIT) return;
  // Each further start is another chance for a false fit, which takes a second spare satellite to rule out.
  if (!moving || isGuess || epoch.observations.length < unknownCount(epoch) + 2) return;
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

function unsureSystems(observations: Observation[]): number[] {
  const unsure = observations.filter(({ signal }) => signal.isCompact && signal.gnssId !== GNSS_ID.GPS);
  return [...new Set(unsure.map(({ signal }) => signal.gnssId))];
}

/** All observations, and then those without each choice of the systems whose code phase unit is a guess. */
function* trustedSubsets(epoch: Epoch): Generator<Observation[]> {
  yield epoch.observations;
  const systems = unsureSystems(epoch.observations);
  const subsets = Array.from({ length: 2 ** systems.length - 1 }, (_, choice) =>
    epoch.observations.filter(
      ({ signal }) => !systems.some((id, bit) => id === signal.gnssId && (choice + 1) & (1 << bit)),
    ),
  );
  yield* subsets
    .filter(({ length }) => length >= satellitesNeeded(epoch))
    .sort((a, b) => b.length - a.length);
}

/** If most satellites of such a system do not fit, those that do fit by chance. */
function unitsAreRight(observations: Observation[], { used, redundancy }: RangeFit): boolean {
  return unsureSystems(observations).every((gnssId) => {
    const count = (list: Pick<Observation, "signal">[]): number =>
      list.filter(({ signal }) => signal.gnssId === gnssId).length;
    return redundancy > 0 && 2 * count(used) > count(observations);
  });
}

function isPlausible({ unknowns, noise, redundancy, used }: RangeFit, isGuess: boolean): boolean {
  const { height } = toGeodetic(positionIn(unknowns));
  const isConfirmed = redundancy > (isGuess ? 1 : 0);
  return (
    noise <= MAX_NOISE &&
    Math.abs(unknowns[UNKNOWN.time]) <= MAX_TIME_ERROR &&
    height >= HEIGHTS.min &&
    height <= (isConfirmed ? HEIGHTS.max : HEIGHTS.maxUnconfirmed) &&
    (isConfirmed || dopplersAgree(used, positionIn(unknowns)))
  );
}

function judge(
  epoch: Epoch,
  { unknowns, used, redundancy, falseLocks, accuracy, risk, heightShift }: RangeFit,
): EpochSolution | Refusal {
  const satellites = new Set(used.map(({ signal }) => signal.gnssId * 256 + signal.svId)).size;
  const checked =
    redundancy > 0 &&
    risk <= MAX_RISK &&
    heightShift <= WRONG_DISTANCE &&
    (falseLocks === 0 || accuracy <= MAX_ACCURACY_WITH_FALSE_LOCKS);
  const servesUnchecked = accuracy <= MAX_UNCHECKED_ACCURACY;
  if (!checked && !(epoch.allowUnchecked && servesUnchecked))
    return poorGeometry(epoch, satellites, accuracy, servesUnchecked);
  const time = epoch.time + unknowns[UNKNOWN.time];
  return {
    ok: true,
    position: positionIn(unknowns),
    velocity: dopplerVelocity(used),
    time,
    accuracy,
    satellites,
    checked,
  };
}
