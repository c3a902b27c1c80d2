import { NAVIGATION } from "./navigation";
import { PORTS } from "./ports";
import { POWER } from "./power";
import { SENSORS } from "./sensors";
import { STORAGE } from "./storage";
import { TIMING } from "./timing";

export const CFG: typeof NAVIGATION &
  typeof PORTS &
  typeof POWER &
  typeof SENSORS &
  typeof STORAGE &
  typeof TIMING = { ...NAVIGATION, ...PORTS, ...POWER, ...SENSORS, ...STORAGE, ...TIMING };
