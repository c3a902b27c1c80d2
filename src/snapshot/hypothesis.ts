/** One combination of faults. */
export interface Hypothesis {
  weight: number;
  /** Where it puts the position, in metres from that of the fit. */
  east: number;
  north: number;
  /** The horizontal variance, if the noise is as expected. */
  variance: number;
  squares: number;
  /** The fault that it adds to its parent's, with the size that fits best. */
  parent?: Branch;
  index: number;
  kind: number;
  bias: number;
  biasPrecision: number;
  isExpanded: boolean;
}

/** A hypothesis with what is needed to add one more fault to it. Each list has an entry for each equation. */
export interface Branch {
  hypothesis: Hypothesis;
  /** How the last fault bears on each equation. */
  coupling: number[];
  /** The misfit over the variance, and the variance of that. */
  pull: number[];
  precision: number[];
  /** How far a metre of error moves the position. */
  east: number[];
  north: number[];
  /** A bit for each kind of fault that may not be added, so that no combination is reached twice. */
  closed: number[];
  /** The faults of each kind so far. */
  counts: number[];
}
