/** The names that users choose from, with the receiver's numbers for them. */

export const DYNAMIC_MODELS = {
  portable: 0,
  stationary: 2,
  pedestrian: 3,
  automotive: 4,
  sea: 5,
  airborne1g: 6,
  airborne2g: 7,
  airborne4g: 8,
  wrist: 9,
  motorbike: 10,
  mower: 11,
  scooter: 12,
  rail: 13,
} as const;
export type DynamicModel = keyof typeof DYNAMIC_MODELS;

/** As in CFG-PM-OPERATEMODE. `cyclic` sleeps between fixes; `on-off` switches the receiver off between them. */
export const POWER_MODES = { full: 0, "on-off": 1, cyclic: 2 } as const;
export type PowerMode = keyof typeof POWER_MODES;

export const TIME_GRIDS = { UTC: 0, GPS: 1, GLONASS: 2, BeiDou: 3, Galileo: 4, NavIC: 5 } as const;
export type TimeGrid = keyof typeof TIME_GRIDS;

export const PROTOCOLS = ["UBX", "NMEA", "RTCM2", "RTCM3", "SPARTN"] as const;
export type Protocol = (typeof PROTOCOLS)[number];
export const OUTPUT_PROTOCOLS = ["UBX", "NMEA", "RTCM3"] as const;

/** The systems that give a position without another's help. */
export const MAIN_SYSTEMS = ["GPS", "Galileo", "BeiDou", "GLONASS", "NavIC"] as const;

export function namesOf<T extends object>(table: T): (keyof T & string)[] {
  return Object.keys(table) as (keyof T & string)[];
}
