import type { Declaration } from "../schema";
import { NAV } from "./nav";

// prettier-ignore
const REPEATED = [
  "CLOCK", "COV", "DOP", "EELL", "EOE", "ODO", "POSECEF", "POSLLH", "PVAT", "PVT", "SAT",
  "SBAS", "SIG", "SLAS", "STATUS", "SVIN", "TIMEBDS", "TIMEGAL", "TIMEGLO", "TIMEGPS",
  "TIMELS", "TIMENAVIC", "TIMEQZSS", "TIMEUTC", "VELECEF", "VELNED",
] as const;

type Nav2 = { [N in (typeof REPEATED)[number] as `NAV2-${N}`]: (typeof NAV)[`NAV-${N}`] };

/** The secondary solution has the ids and layouts of the primary one. */
export const NAV2 = Object.fromEntries(
  REPEATED.map((name): [string, Declaration] => {
    const primary = NAV[`NAV-${name}`];
    return [`NAV2-${name}`, { ...primary, title: `${primary.title} (secondary solution)` }];
  }),
) as Nav2;
