import type { QueueCounts } from "../../src/cloudlocate/backlog";
import type { BrokerLink } from "../../src/cloudlocate/broker-link";
import { bad, busy, doubtful, errorStatus, fitting, waiting, type Status } from "../shared/status";

/** Shorter than the usual words, to leave room for the length of the queue. */
const FAULT_TEXTS: Record<string, string | undefined> = {
  CONNECTION_REFUSED: "refused",
  HANDSHAKE_FAILED: "no handshake",
};

/** It is not green while any measurement lacks its position. */
export function statusOf(
  state: BrokerLink["state"],
  counts: QueueCounts,
  isAnyLeft: boolean,
  lastResult: Status,
): Status {
  const count = counts.waiting + counts.retrying;
  const withQueue = (text: string): string =>
    count > 0 ? fitting(`${text}, ${count} queued`, `${text} (${count})`, `${count} queued`) : text;
  if (state.phase === "offline")
    return bad(withQueue(FAULT_TEXTS[state.error.code] ?? errorStatus(state.error).text));
  if (state.phase !== "online") return waiting(withQueue("connecting"));
  if (counts.waiting > 0) return busy(count > 1 ? withQueue("asking") : "asking");
  if (lastResult.fill === "red") return bad(withQueue(lastResult.text));
  if (counts.retrying > 0) return waiting(`${counts.retrying} to try again`);
  if (counts.givenUp > 0) return doubtful(`${counts.givenUp} given up`);
  return isAnyLeft ? doubtful("queue left behind") : lastResult;
}
