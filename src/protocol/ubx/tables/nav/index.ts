import { POSITION } from "./position";
import { QUALITY } from "./quality";
import { SATELLITES } from "./satellites";
import { TIME } from "./time";

export const NAV: typeof POSITION & typeof QUALITY & typeof SATELLITES & typeof TIME = {
  ...POSITION,
  ...QUALITY,
  ...SATELLITES,
  ...TIME,
};
