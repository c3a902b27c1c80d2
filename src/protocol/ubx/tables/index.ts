import { ACK } from "./ack";
import { CFG } from "./cfg";
import { MON } from "./mon";
import { NAV } from "./nav";
import { RXM } from "./rxm";

export const CLASS_IDS: Record<string, number> = { NAV: 0x01, RXM: 0x02, ACK: 0x05, CFG: 0x06, MON: 0x0a };

export const TABLES: typeof ACK & typeof CFG & typeof MON & typeof NAV & typeof RXM = {
  ...ACK,
  ...CFG,
  ...MON,
  ...NAV,
  ...RXM,
};
