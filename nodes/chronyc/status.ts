import type { Result } from "../../src/chronyc/chronyd";
import { followedSource, isLive } from "../../src/chronyc/liveness";
import type { Tracking } from "../../src/chronyc/records";
import { duration } from "../../src/clock/format";
import { plural } from "../../src/common/values";
import { bad, doubtful, good, type Status } from "../shared/status";

const BY_LEVEL = { ok: good, warning: doubtful, error: bad };
const compact = new Intl.NumberFormat("en", { notation: "compact" });

export function statusOf({ report, payload }: Result): Status {
  switch (report) {
    case "tracking":
      return trackingStatus(payload);
    case "sources":
      return (followedSource(payload) ? good : doubtful)(
        `${payload.filter(isLive).length}/${payload.length} reachable`,
      );
    case "sourcestats":
    case "selectdata":
      return good(plural(payload.length, "source"));
    case "activity":
      return good(`${payload.online + payload.burstOnline} online`);
    case "serverstats":
      return good(`${compact.format(payload.ntpHits)} NTP requests`);
    case "clients":
      return good(plural(payload.length, "client"));
    case "health":
      return BY_LEVEL[payload.level](`GNSS ${payload.state.replace("-", " ")}`);
  }
}

/** Missed updates after which the offset is only a guess, and the least time that they must span. */
const MISSED_UPDATES = 8;
const LEAST_SILENCE_SECONDS = 10;

function trackingStatus({ leap, name, referenceTime, updateInterval, systemTime }: Tracking): Status {
  if (leap === "unsynchronised" || !referenceTime) return doubtful("not synchronised");
  if (name === undefined) return doubtful("local clock only");
  // The reference time is in chrony's corrected time, not the system clock's.
  const age = (Date.now() - Date.parse(referenceTime)) / 1000 + systemTime;
  if (updateInterval > 0 && age > Math.max(MISSED_UPDATES * updateInterval, LEAST_SILENCE_SECONDS))
    return doubtful(`${duration(age)} old`);
  return good(`${duration(systemTime)} ${systemTime > 0 ? "behind" : "ahead"}`);
}
