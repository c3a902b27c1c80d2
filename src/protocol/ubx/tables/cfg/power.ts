import { bits, both, is, message, reserved, u1, u2, u4, x2, x4 } from "../../schema";

const schedule = {
  updatePeriod: u4("ms"),
  searchPeriod: u4("ms"),
  gridOffset: u4("ms"),
  onTime: u2("s"),
  minAcqTime: u2("s"),
};

const powerFlags = {
  extintSel: 4,
  extintWake: 5,
  extintBackup: 6,
  limitPeakCurr: bits(8, 2),
  waitTimeFix: 10,
  updateRTC: 11,
  updateEPH: 12,
};

const powerManagement = {
  reserved0: reserved(1),
  maxStartupStateDur: u1("s"),
  reserved1: reserved(1),
  flags: x4({
    optTarget: bits(1, 3),
    ...powerFlags,
    extintInactive: 7,
    doNotEnterOff: 16,
    mode: bits(17, 2),
  }),
  ...schedule,
  reserved2: reserved(20),
};

export const POWER = {
  "CFG-FXN": message(
    0x0e,
    "FixNOW power saving of u-blox 6",
    both({
      flags: x4({ sleep: 1, absAlign: 3, onOff: 4 }),
      tReacq: u4("ms"),
      tAcq: u4("ms"),
      tReacqOff: u4("ms"),
      tAcqOff: u4("ms"),
      tOn: u4("ms"),
      tOff: u4("ms"),
      reserved0: reserved(4),
      baseTow: u4("ms"),
    }),
  ),
  "CFG-RXM": message(0x11, "Continuous or power save mode", both({ reserved0: reserved(1), lpMode: u1() })),
  "CFG-ANT": message(
    0x13,
    "Antenna supply and supervisor",
    both({
      flags: x2({ svcs: 0, scd: 1, ocd: 2, pdwnOnSCD: 3, recovery: 4 }),
      pins: x2({ pinSwitch: bits(0, 5), pinSCD: bits(5, 5), pinOCD: bits(10, 5), reconfig: 15 }),
    }),
  ),
  "CFG-PM": message(
    0x32,
    "Power management of u-blox 6",
    both({
      version: u1(),
      reserved0: reserved(3),
      flags: x4({ internal: bits(2, 2), ...powerFlags }),
      ...schedule,
    }),
  ),
  "CFG-PM2": message(
    0x3b,
    "Power management",
    both({ version: is(1), ...powerManagement }),
    both({ version: is(2), ...powerManagement, extintInactivityMs: u4("ms") }),
  ),
  "CFG-PWR": message(
    0x57,
    "Run, stop or go to backup",
    both({ version: u1(), reserved0: reserved(3), state: u4() }),
  ),
  "CFG-PMS": message(
    0x86,
    "Power mode preset",
    both({ version: u1(), powerSetupValue: u1(), period: u2("s"), onTime: u2("s"), reserved0: reserved(2) }),
  ),
};
