/** One equation: `slopes · step = residual`, with the variance of its error. */
export interface Equation {
  slopes: number[];
  residual: number;
  variance: number;
}

/** The weighted least-squares solution of a small linear system. */
export class Fit {
  private constructor(
    readonly step: number[],
    /** Row by row. */
    private readonly covariance: number[],
  ) {}

  /** `priors` are variances that hold each unknown near `-offsets`; Infinity leaves it free. Undefined if singular. */
  static of(
    equations: readonly Equation[],
    priors: readonly number[],
    offsets?: readonly number[],
  ): Fit | undefined {
    const size = priors.length;
    const normal = zeros(size * size);
    const right = zeros(size);
    for (const { slopes, residual, variance } of equations) {
      for (let row = 0; row < size; row++) {
        const weighted = slopes[row] / variance;
        if (weighted === 0) continue;
        right[row] += weighted * residual;
        for (let column = 0; column <= row; column++)
          normal[row * size + column] += weighted * slopes[column];
      }
    }
    for (let row = 0; row < size; row++) {
      normal[row * size + row] += 1 / priors[row];
      if (offsets) right[row] -= offsets[row] / priors[row];
      for (let column = 0; column < row; column++) normal[column * size + row] = normal[row * size + column];
    }
    return invert(normal, size) ? new Fit(multiply(normal, right), normal) : undefined;
  }

  /** What is left of an equation's residual after the step. */
  misfit({ slopes, residual }: Equation): number {
    return residual - inner(slopes, this.step);
  }

  /** The sum of the squared misfits over their variances, for the arguments that it was made with. */
  squares(equations: readonly Equation[], priors: readonly number[], offsets: readonly number[]): number {
    const ofPriors = priors.reduce(
      (sum, prior, row) => sum + (this.step[row] + offsets[row]) ** 2 / prior,
      0,
    );
    return equations.reduce(
      (sum, equation) => sum + this.misfit(equation) ** 2 / equation.variance,
      ofPriors,
    );
  }

  /** The covariance times a vector and a factor. */
  spread(direction: readonly number[], factor: number): number[] {
    const product = multiply(this.covariance, direction);
    for (let i = 0; i < product.length; i++) product[i] *= factor;
    return product;
  }

  /** The variance of the unknowns' combination `direction`. Missing entries count as zero. */
  varianceAlong(direction: readonly number[]): number {
    const size = this.step.length;
    let sum = 0;
    for (let row = 0; row < direction.length; row++) {
      if (direction[row] === 0) continue;
      let part = 0;
      for (let column = 0; column < direction.length; column++)
        part += this.covariance[row * size + column] * direction[column];
      sum += part * direction[row];
    }
    return sum;
  }

  /** The variance of `misfit` for an equation that took part. Near zero if no other equation checks it. */
  misfitVariance(equation: Equation): number {
    return Math.max(equation.variance - this.varianceAlong(equation.slopes), equation.variance * 1e-9);
  }

  /** The equation that fits least, and by how many of its own standard deviations. */
  worst(equations: readonly Equation[]): { index: number; score: number } {
    let [index, square] = [0, 0];
    for (let i = 0; i < equations.length; i++) {
      const candidate = this.misfit(equations[i]) ** 2 / this.misfitVariance(equations[i]);
      if (candidate > square) [index, square] = [i, candidate];
    }
    return { index, score: Math.sqrt(square) };
  }
}

export function inner(a: readonly number[], b: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function zeros(length: number): number[] {
  const values = [];
  // Negative zero is no integer to V8, so the array need not be converted when fractions come.
  for (let i = 0; i < length; i++) values.push(-0);
  return values;
}

function multiply(matrix: readonly number[], vector: readonly number[]): number[] {
  const size = vector.length;
  const product = zeros(size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++)
      product[row] += matrix[row * size + column] * vector[column];
  }
  return product;
}

/** In place, by Gauss-Jordan steps. A positive definite matrix needs no pivoting. */
function invert(matrix: number[], size: number): boolean {
  for (let k = 0; k < size; k++) {
    const pivot = matrix[k * size + k];
    if (!(pivot > 1e-30)) return false;
    matrix[k * size + k] = 1;
    for (let column = 0; column < size; column++) matrix[k * size + column] /= pivot;
    for (let row = 0; row < size; row++) {
      const factor = matrix[row * size + k];
      if (row === k || factor === 0) continue;
      matrix[row * size + k] = 0;
      for (let column = 0; column < size; column++)
        matrix[row * size + column] -= factor * matrix[k * size + column];
    }
  }
  return true;
}
