// Which signals are reflections or false locks cannot be known, so each likely combination is weighed by how well
// it explains the misfits. The result is their weighted mean, and their spread is its doubt.
import { power } from "../common/statistics";
import type { Ecef } from "../fix/geodesy";
import { FAULTS, NOISE_PRIOR_WEIGHT, type Fallible } from "./error-model";
import type { Branch, Hypothesis } from "./hypothesis";
import { inner, type Equation, type Fit } from "./least-squares";

/** A combination this much less likely than its neighbour changes no result. */
const NEGLIGIBLE = 1e-4;
/** Squared misfits of more than this for each spare signal point to large errors. */
const NOISY_SQUARES = 6;
/** How many less likely combinations are followed further: one for so many m² of variance, up to a limit. */
const VARIANCE_PER_EXPANSION = 4;
const MOST_EXPANSIONS = 120;

export interface FaultProblem {
  equations: readonly (Equation & Fallible)[];
  /** The solution that takes every equation for sound. */
  fit: Fit;
  /** Its squared misfits over their variances, those of the priors included. */
  squares: number;
  redundancy: number;
  east: Ecef;
  north: Ecef;
}

const ALL_KINDS = (1 << FAULTS.length) - 1;

/** Goes through the combinations, likeliest first. Adding a fault is a rank-one update, so none needs a new fit. */
export class FaultSearch {
  readonly hypotheses: Hypothesis[] = [];
  best: Hypothesis;
  private readonly gains: number[][];
  private readonly couplings: (number[] | undefined)[] = [];
  private readonly odds: number[][];
  private readonly exposures: number[];

  constructor(private readonly problem: FaultProblem) {
    const { equations, fit, squares } = problem;
    const [east, north] = [problem.east, problem.north].map(({ x, y, z }) => [x, y, z]);
    this.gains = equations.map(({ slopes, variance }) => fit.spread(slopes, 1 / variance));
    this.odds = FAULTS.map((fault) => equations.map((equation) => fault.oddsOf(equation)));
    this.exposures = this.odds.map((odds) => odds.reduce((sum, one) => sum + one, 0));
    const variance = fit.varianceAlong(east) + fit.varianceAlong(north);
    this.best = {
      weight: 1,
      east: 0,
      north: 0,
      variance,
      squares,
      parent: undefined,
      index: -1,
      kind: -1,
      bias: 0,
      biasPrecision: 0,
      isExpanded: true,
    };
    this.hypotheses.push(this.best);
    this.addFaultsTo(
      {
        hypothesis: this.best,
        coupling: [],
        pull: equations.map((equation) => fit.misfit(equation) / equation.variance),
        precision: equations.map(({ slopes, variance }, i) => (1 - inner(slopes, this.gains[i])) / variance),
        east: this.gains.map((gain) => inner(east, gain)),
        north: this.gains.map((gain) => inner(north, gain)),
        closed: equations.map(() => 0),
        counts: FAULTS.map(() => 0),
      },
      squares > NOISY_SQUARES * (problem.redundancy - 1) ? 0 : NEGLIGIBLE,
    );
    this.followLargestErrors();
    for (let extra = 0; ;) {
      const next = this.likeliestUnexpanded();
      if (!next || next.weight < this.best.weight * NEGLIGIBLE) break;
      // The less firmly the position is held, the more the less likely combinations matter.
      if (
        next !== this.best &&
        ++extra > Math.min(MOST_EXPANSIONS, this.best.variance / VARIANCE_PER_EXPANSION)
      )
        break;
      this.addFaultsTo(this.branchOf(next));
    }
  }

  /** The step of the unknowns, as the weighted mean over all combinations. */
  meanStep(): number[] {
    const { equations, fit } = this.problem;
    const biases = equations.map(() => 0);
    const total = this.hypotheses.reduce((sum, { weight }) => sum + weight, 0);
    for (const hypothesis of this.hypotheses) {
      const share = hypothesis.weight / total;
      if (share < 1e-4) continue;
      // Each later fault changes the best size of the earlier ones: this is a back-substitution.
      const later: [index: number, bias: number][] = [];
      if (hypothesis.parent) later.push([hypothesis.index, hypothesis.bias]);
      for (let at = hypothesis.parent; at?.hypothesis.parent; at = at.hypothesis.parent) {
        let { bias } = at.hypothesis;
        for (const [index, size] of later) bias -= (at.coupling[index] * size) / at.hypothesis.biasPrecision;
        later.push([at.hypothesis.index, bias]);
      }
      for (const [index, bias] of later) biases[index] += share * bias;
    }
    return fit.step.map((step, row) =>
      biases.reduce((sum, bias, i) => sum - bias * this.gains[i][row], step),
    );
  }

  /** Many large errors look like much noise until most are found, so no single step towards them seems likely. */
  private followLargestErrors(): void {
    const { redundancy } = this.problem;
    let [from, squares] = [1, this.problem.squares];
    for (let spare = redundancy - 1; spare > 0 && squares > NOISY_SQUARES * spare; spare--) {
      const newest = this.hypotheses.slice(from);
      if (newest.length === 0) return;
      const next = newest.reduce((least, other) => (other.squares < least.squares ? other : least));
      [from, squares] = [this.hypotheses.length, next.squares];
      this.addFaultsTo(this.branchOf(next), 0);
    }
  }

  private likeliestUnexpanded(): Hypothesis | undefined {
    let found: Hypothesis | undefined;
    for (const hypothesis of this.hypotheses)
      if (!hypothesis.isExpanded && hypothesis.weight > (found?.weight ?? 0)) found = hypothesis;
    return found;
  }

  private addFaultsTo(branch: Branch, least = NEGLIGIBLE): void {
    const { equations, redundancy } = this.problem;
    const { hypothesis: from, pull, precision, east, north, closed, counts } = branch;
    for (let kind = 0; kind < FAULTS.length; kind++) {
      const { mean, deviation, independence } = FAULTS[kind];
      const odds = this.odds[kind];
      const priorPrecision = 1 / deviation ** 2;
      // Faults come in company: each one found makes the next more likely.
      const company = (independence + counts[kind]) / (independence + this.exposures[kind]);
      for (let index = 0; index < equations.length; index++) {
        if (closed[index] & (1 << kind)) continue;
        const biasPrecision = Math.max(0, precision[index]) + priorPrecision;
        const bias = (pull[index] + mean * priorPrecision) / biasPrecision;
        const squares = Math.max(
          0,
          from.squares + mean * mean * priorPrecision - bias * bias * biasPrecision,
        );
        // The noise level is unknown too, which makes the likelihood Student's and not the normal one.
        const gain = power(
          Math.sqrt((NOISE_PRIOR_WEIGHT + from.squares) / (NOISE_PRIOR_WEIGHT + squares)),
          NOISE_PRIOR_WEIGHT + redundancy,
        );
        const weight = from.weight * company * odds[index] * gain * Math.sqrt(priorPrecision / biasPrecision);
        if (!(weight > from.weight * least)) continue;
        const hypothesis: Hypothesis = {
          weight,
          east: from.east - east[index] * bias,
          north: from.north - north[index] * bias,
          variance: from.variance + (east[index] ** 2 + north[index] ** 2) / biasPrecision,
          squares,
          parent: branch,
          index,
          kind,
          bias,
          biasPrecision,
          isExpanded: false,
        };
        this.hypotheses.push(hypothesis);
        if (weight > this.best.weight) this.best = hypothesis;
      }
    }
  }

  private branchOf(hypothesis: Hypothesis): Branch {
    const { index, kind, bias, biasPrecision } = hypothesis;
    const parent = hypothesis.parent!;
    const coupling = this.couplingOf(index).slice();
    for (let at = parent; at.hypothesis.parent; at = at.hypothesis.parent) {
      const factor = at.coupling[index] / at.hypothesis.biasPrecision;
      for (let i = 0; i < coupling.length; i++) coupling[i] -= factor * at.coupling[i];
    }
    const less = (values: number[], factor: number): number[] => {
      const result = values.slice();
      for (let i = 0; i < result.length; i++) result[i] -= factor * coupling[i];
      return result;
    };
    const precision = parent.precision.slice();
    for (let i = 0; i < precision.length; i++) precision[i] -= coupling[i] ** 2 / biasPrecision;
    const [closed, counts] = [parent.closed.slice(), parent.counts.slice()];
    closed[index] = ALL_KINDS;
    counts[kind]++;
    parent.closed[index] |= 1 << kind;
    hypothesis.isExpanded = true;
    return {
      hypothesis,
      coupling,
      pull: less(parent.pull, bias),
      precision,
      east: less(parent.east, parent.east[index] / biasPrecision),
      north: less(parent.north, parent.north[index] / biasPrecision),
      closed,
      counts,
    };
  }

  /** How a metre of error in one equation changes the pull of each, where none is taken for faulty. */
  private couplingOf(index: number): number[] {
    return (this.couplings[index] ??= this.problem.equations.map(
      ({ slopes, variance }, i) => ((i === index ? 1 : 0) - inner(slopes, this.gains[index])) / variance,
    ));
  }
}
