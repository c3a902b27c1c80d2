import { keyList, keyValues } from "../../keys/key-values";
import {
  bits,
  both,
  group,
  input,
  is,
  list,
  message,
  output,
  poll,
  reserved,
  REST,
  tail,
  u1,
  u2,
  u4,
  x1,
  x2,
  x4,
} from "../../schema";

const layers = x1({ ram: 0, bbr: 1, flash: 2 });
const savedLayers = x1({ bbr: 1, flash: 2 });
const transaction = x1({ action: bits(0, 2) });
const deviceMask = x1({ devBBR: 0, devFlash: 1, devEEPROM: 2, devSpiFlash: 4 });
const storedData = x4({ alm: 17, aop: 29 });

/** From generation 9 on, any bit stands for the whole configuration. */
const sections = x4({
  ioPort: 0,
  msgConf: 1,
  infMsg: 2,
  navConf: 3,
  rxmConf: 4,
  senConf: 8,
  rinvConf: 9,
  antConf: 10,
  logConf: 11,
  ftsConf: 12,
});

export const STORAGE = {
  "CFG-RST": message(
    0x04,
    "Restart the receiver",
    input({
      navBbrMask: x2({
        eph: 0,
        alm: 1,
        health: 2,
        klob: 3,
        pos: 4,
        clkd: 5,
        osc: 6,
        utc: 7,
        rtc: 8,
        sfdr: 11,
        vmon: 12,
        tct: 13,
        aop: 15,
      }),
      resetMode: u1(),
      reserved0: reserved(1),
    }),
  ),
  "CFG-CFG": message(
    0x09,
    "Clear, save or load the configuration",
    input({ clearMask: sections, saveMask: sections, loadMask: sections, devices: tail({ deviceMask }) }),
  ),
  "CFG-NVS": message(
    0x22,
    "Clear, save or load stored orbit data",
    input({ clearMask: storedData, saveMask: storedData, loadMask: storedData, deviceMask }),
  ),
  "CFG-RINV": message(
    0x34,
    "Remote inventory",
    both({ flags: x1({ dump: 0, binary: 1 }), data: list(REST, u1()) }),
  ),
  "CFG-OTP": message(
    0x41,
    "Write to one-time programmable memory",
    input({ cfgHeader: list(12, u1()), cfgData: list(REST, u1()) }),
  ),
  "CFG-LOGFILTER": message(
    0x47,
    "Which positions the receiver logs",
    both({
      version: u1(),
      flags: x1({ recordEnabled: 0, psmOncePerWakupEnabled: 1, applyAllFilterSettings: 2 }),
      minInterval: u2("s"),
      timeThreshold: u2("s"),
      speedThreshold: u2("m/s"),
      positionThreshold: u4("m"),
    }),
  ),
  "CFG-FIXSEED": message(
    0x84,
    "Fixed seed for signed messages",
    input({
      version: u1(),
      length: u1(),
      reserved0: reserved(2),
      seedHi: u4(),
      seedLo: u4(),
      messages: group("length", { classId: u1(), msgId: u1() }),
    }),
  ),
  "CFG-DYNSEED": message(
    0x85,
    "Dynamic seed for signed messages",
    input({ version: u1(), reserved0: reserved(3), seedHi: u4(), seedLo: u4() }),
  ),
  "CFG-VALSET": message(
    0x8a,
    "Set configuration keys",
    input({ version: is(0), layers, reserved0: reserved(2), cfgData: keyValues }),
    input({ version: is(1), layers, transaction, reserved0: reserved(1), cfgData: keyValues }),
  ),
  "CFG-VALGET": message(
    0x8b,
    "Read configuration keys",
    output({ version: is(1), layer: u1(), position: u2(), cfgData: keyValues }),
    poll({ version: is(0), layer: u1(), position: u2(), keys: keyList }),
  ),
  "CFG-VALDEL": message(
    0x8c,
    "Delete saved configuration keys",
    input({ version: is(0), layers: savedLayers, reserved0: reserved(2), keys: keyList }),
    input({ version: is(1), layers: savedLayers, transaction, reserved0: reserved(1), keys: keyList }),
  ),
  "CFG-BATCH": message(
    0x93,
    "Batching of fixes",
    both({
      version: u1(),
      flags: x1({ enable: 0, extraPvt: 2, extraOdo: 3, pioEnable: 5, pioActiveLow: 6 }),
      bufSize: u2(),
      notifThrs: u2(),
      pioId: u1(),
      reserved0: reserved(1),
    }),
  ),
};
