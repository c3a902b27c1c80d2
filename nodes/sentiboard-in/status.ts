import type { DataReport } from "../../src/sentiboard/data/link";
import { doubtful, good, waiting, type Status } from "../shared/status";

/** Four characters at most, up to 999 million. */
function short(count: number): string {
  if (count < 999.5) return String(Number(count.toFixed(count < 10 ? 1 : 0)));
  const [scaled, unit] = count < 999_500 ? [count / 1e3, "k"] : [count / 1e6, "M"];
  return `${Number(scaled.toFixed(scaled < 10 ? 1 : 0))}${unit}`;
}

/** The rate and the errors of the chosen ports together, and whether the clock is tied to UTC. */
export function trafficStatus({ ports, clock }: DataReport, chosen: readonly number[]): Status {
  const shown = Object.values(ports).filter(({ id }) => chosen.length === 0 || chosen.includes(id));
  const errors = shown.reduce((sum, port) => sum + port.errors, 0);
  const rates = shown.flatMap(({ rate }) => rate ?? []);
  const rate = rates.reduce((sum, each) => sum + each, 0);
  const hasData = rates.length > 0 ? rate > 0 : shown.some(({ frames }) => frames > 0);
  const faults = errors > 0 ? ` ${short(errors)} bad` : "";
  if (!hasData) return waiting(`no data${faults || " on port"}`);
  const text = `${rates.length > 0 ? `${short(rate)}/s` : "data"}${clock.timePort === undefined ? "" : " UTC"}`;
  return (errors > 0 ? doubtful : good)(text + faults);
}
