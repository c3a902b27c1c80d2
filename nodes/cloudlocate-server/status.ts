import type { GnssError } from "../../src/common/errors";
import { plural } from "../../src/common/values";
import type { IntakeState } from "../../src/locator/server/intake";
import { doubtful, errorStatus, fitting, good, waiting, type Status } from "../shared/status";

export interface ServerState {
  intake: IntakeState;
  /** Satellites with ephemerides. */
  usable: number;
  /** Requests that wait for ephemerides. */
  waiting: number;
  lastRefusal?: GnssError;
}

export function serverStatus({ intake, usable, waiting: parked, lastRefusal }: ServerState): Status {
  if (intake.phase === "failed") return errorStatus(intake.error);
  if (intake.phase === "starting") return waiting("connecting");
  if (intake.isSlowed) return doubtful("busy, slowing down");
  if (parked > 0) return waiting(`${parked} waiting`);
  if (lastRefusal) return doubtful(errorStatus(lastRefusal).text);
  if (usable === 0) return waiting("no ephemerides");
  const satellites = plural(usable, "sat");
  if (intake.devices === undefined) return good(`${satellites} usable`);
  return good(
    fitting(`${plural(intake.devices, "device")}, ${satellites}`, plural(intake.devices, "device")),
  );
}
