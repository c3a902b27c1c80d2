import { CHRONYC_SETTINGS } from "../../../src/chronyc/settings";
import { readBy } from "../../shared/editor/validators";

export const chronydSocket = readBy(CHRONYC_SETTINGS.socket);
export const chronydInterval = readBy(CHRONYC_SETTINGS.interval);
