import { FIRMWARE } from "./firmware";
import { HARDWARE } from "./hardware";
import { TRAFFIC } from "./traffic";

export const MON: typeof FIRMWARE & typeof HARDWARE & typeof TRAFFIC = {
  ...FIRMWARE,
  ...HARDWARE,
  ...TRAFFIC,
};
