import type { Units as UnitsName } from "../../../src/dashboard/page-protocol";

export interface Unit {
  label: string;
  /** Its size in SI units. */
  size: number;
}

export interface Units {
  speed: Unit;
  far: Unit;
  near: Unit;
}

const METRE = { label: "m", size: 1 };
const FOOT = { label: "ft", size: 0.3048 };

export const UNITS = {
  kmh: { speed: { label: "km/h", size: 1000 / 3600 }, far: { label: "km", size: 1000 }, near: METRE },
  mph: { speed: { label: "mph", size: 1609.344 / 3600 }, far: { label: "mi", size: 1609.344 }, near: FOOT },
  knots: { speed: { label: "kn", size: 1852 / 3600 }, far: { label: "NM", size: 1852 }, near: METRE },
} satisfies Record<UnitsName, Units>;

export const isUnitsName = (name: string | undefined): name is UnitsName =>
  Object.keys(UNITS).includes(name ?? "");
