import { ACK } from "./ack";
import { CFG } from "./cfg";
import { HNR } from "./hnr";
import { MON } from "./mon";
import { NAV } from "./nav";
import { NAV2 } from "./nav2";
import { RXM } from "./rxm";
import { TIM } from "./tim";

export const CLASS_IDS: Record<string, number> = {
  NAV: 0x01,
  RXM: 0x02,
  ACK: 0x05,
  CFG: 0x06,
  MON: 0x0a,
  TIM: 0x0d,
  HNR: 0x28,
  NAV2: 0x29,
};

// Spelt out because the inferred type is too long for a declaration file.
type Tables = typeof ACK &
  typeof CFG &
  typeof HNR &
  typeof MON &
  typeof NAV &
  typeof NAV2 &
  typeof RXM &
  typeof TIM;

export const TABLES: Tables = { ...ACK, ...CFG, ...HNR, ...MON, ...NAV, ...NAV2, ...RXM, ...TIM };
