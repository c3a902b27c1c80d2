import { BEIDOU } from "./beidou";
import { GALILEO } from "./galileo";
import { GENERAL } from "./general";
import { GLONASS } from "./glonass";
import { GPS } from "./gps";

export const MGA: typeof BEIDOU & typeof GALILEO & typeof GENERAL & typeof GLONASS & typeof GPS = {
  ...BEIDOU,
  ...GALILEO,
  ...GENERAL,
  ...GLONASS,
  ...GPS,
};
