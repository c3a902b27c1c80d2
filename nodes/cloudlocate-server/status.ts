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
  lacksLogins: boolean;
  /** Why the last request was refused, or why a source of ephemerides fails. */
  fault?: GnssError;
}

export function serverStatus({ intake, usable, waiting: parked, lacksLogins, fault }: ServerState): Status {
  if (intake.phase === "failed") return errorStatus(intake.error);
  if (intake.phase === "starting") return waiting("starting");
  if (intake.isSlowed) return doubtful("busy, slowing down");
  if (parked > 0) return waiting(`${parked} waiting`);
  if (lacksLogins) return waiting("no logins");
  if (intake.refusesAll) return doubtful("login refused");
  if (fault) return doubtful(errorStatus(fault).text);
  if (usable === 0) return waiting("no ephemerides");
  const satellites = plural(usable, "sat");
  if (intake.devices === undefined) return good(`${satellites} usable`);
  return good(
    fitting(`${plural(intake.devices, "device")}, ${satellites}`, plural(intake.devices, "device")),
  );
}
