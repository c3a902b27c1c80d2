import type { Layout, Values } from "./schema";
import { EPHEMERIS_MESSAGES } from "./tables/ephemerides";
import { OBSERVATION_MESSAGES } from "./tables/observations";
import { STATION_MESSAGES } from "./tables/station";

const TABLES = { ...STATION_MESSAGES, ...EPHEMERIS_MESSAGES, ...OBSERVATION_MESSAGES };
type Tables = { [Key in keyof typeof TABLES as `RTCM3-${Key}`]: (typeof TABLES)[Key] };

export type RtcmName = keyof Tables;
export type RtcmFields<Name extends RtcmName> = { number: number } & Values<Tables[Name]["fields"]>;

/** By message number, in rising order. */
export const RTCM_MESSAGES: ReadonlyMap<number, Layout> = new Map(
  Object.entries<Layout>(TABLES).map(([number, layout]) => [Number(number), layout]),
);
