import { markClock, type ClockMark } from "../../src/cloudlocate/host-clock";
import { isRecord } from "../../src/common/values";
import { readMeasx } from "../../src/measx/measurement";
import { splitFrames } from "../../src/protocol/framing/framer";
import { utcOfTimeOfWeek } from "../../src/protocol/gps-time";
import type { Message } from "../shared/context";

const AGREEMENT_MS = 2000;
/** measx-filter may hold a frame while it looks for better ones. */
const HELD_MS = 300_000;

function isReceiversTime(body: Buffer, time: number): boolean {
  const frame = splitFrames(body).at(0);
  const measx = frame?.name === "RXM-MEASX" ? readMeasx(frame) : undefined;
  if (typeof measx !== "object" || !measx.flags.towSet) return false;
  return Math.abs(utcOfTimeOfWeek(measx.gpsTOW, time) - time) < AGREEMENT_MS;
}

/** A message does not say which clock stamped it. A time that agrees with the host's clock is wrong whenever that is. */
export function hostClockOf({ measurement }: Message, body: Buffer, time?: number): ClockMark | undefined {
  if (time === undefined) return undefined;
  const mayBeHeld = !isRecord(measurement) || measurement.time === undefined || "epochs" in measurement;
  const age = Date.now() - time;
  const agrees = age > -AGREEMENT_MS && age < (mayBeHeld ? HELD_MS : AGREEMENT_MS);
  return agrees && !isReceiversTime(body, time) ? markClock() : undefined;
}
