import { GnssError } from "../../common/errors";
import type { Schema, Settings } from "../../common/settings";
import type { Intake, IntakeEvents, IntakeOptions, RequestHandler } from "./intake";

export const EXTERNAL_SETTINGS = {} satisfies Schema;

export interface ExternalOptions extends IntakeOptions {
  settings: Settings<typeof EXTERNAL_SETTINGS>;
  username?: string;
  password?: string;
}

export const externalIntake: (
  options: ExternalOptions,
  handler: RequestHandler,
  events: IntakeEvents,
) => Intake = () => {
  throw new GnssError("BAD_SETTING", "An external broker is not supported yet.");
};
