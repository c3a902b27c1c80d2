import { ACK } from "./ack";
import { AID } from "./aid";
import { CFG } from "./cfg";
import { ESF } from "./esf";
import { HNR } from "./hnr";
import { INF } from "./inf";
import { LOG } from "./log";
import { MGA } from "./mga";
import { MON } from "./mon";
import { NAV } from "./nav";
import { NAV2 } from "./nav2";
import { RXM } from "./rxm";
import { SEC } from "./sec";
import { TIM } from "./tim";
import { UPD } from "./upd";

export const CLASS_IDS: Record<string, number> = {
  NAV: 0x01,
  RXM: 0x02,
  INF: 0x04,
  ACK: 0x05,
  CFG: 0x06,
  UPD: 0x09,
  MON: 0x0a,
  AID: 0x0b,
  TIM: 0x0d,
  ESF: 0x10,
  MGA: 0x13,
  LOG: 0x21,
  SEC: 0x27,
  HNR: 0x28,
  NAV2: 0x29,
};

// Spelt out because the inferred type is too long for a declaration file.
type Tables = typeof ACK &
  typeof AID &
  typeof CFG &
  typeof ESF &
  typeof HNR &
  typeof INF &
  typeof LOG &
  typeof MGA &
  typeof MON &
  typeof NAV &
  typeof NAV2 &
  typeof RXM &
  typeof SEC &
  typeof TIM &
  typeof UPD;

export const TABLES: Tables = {
  ...ACK,
  ...AID,
  ...CFG,
  ...ESF,
  ...HNR,
  ...INF,
  ...LOG,
  ...MGA,
  ...MON,
  ...NAV,
  ...NAV2,
  ...RXM,
  ...SEC,
  ...TIM,
  ...UPD,
};
