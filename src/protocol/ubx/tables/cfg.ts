import { keyList, keyValues } from "../keys/key-values";
import {
  bits,
  both,
  input,
  is,
  list,
  message,
  output,
  poll,
  reserved,
  u1,
  u2,
  u4,
  x1,
  x2,
  x4,
} from "../schema";

const layers = x1({ ram: 0, bbr: 1, flash: 2 });
const messageNumber = { msgClass: u1(), msgID: u1() };

export const CFG = {
  "CFG-PRT": message(
    0x00,
    "Settings of a port",
    both({
      portID: u1(),
      reserved0: reserved(1),
      txReady: x2({ en: 0, pol: 1, pin: bits(2, 5), thres: bits(7, 9) }),
      mode: x4({ charLen: bits(6, 2), parity: bits(9, 3), nStopBits: bits(12, 2) }),
      baudRate: u4("bit/s"),
      inProtoMask: x2({ inUbx: 0, inNmea: 1, inRtcm: 2, inRtcm3: 5 }),
      outProtoMask: x2({ outUbx: 0, outNmea: 1, outRtcm3: 5 }),
      flags: x2({ extendedTxTimeout: 1 }),
      reserved1: reserved(2),
    }),
    poll({ portID: u1() }),
  ),
  "CFG-MSG": message(
    0x01,
    "Output rate of a message",
    both({ ...messageNumber, rates: list(6, u1()) }),
    both({ ...messageNumber, rate: u1() }),
    poll(messageNumber),
  ),
  "CFG-VALSET": message(
    0x8a,
    "Set configuration keys",
    input({ version: is(0), layers, reserved0: reserved(2), cfgData: keyValues }),
    input({
      version: is(1),
      layers,
      transaction: x1({ action: bits(0, 2) }),
      reserved0: reserved(1),
      cfgData: keyValues,
    }),
  ),
  "CFG-VALGET": message(
    0x8b,
    "Read configuration keys",
    output({ version: is(1), layer: u1(), position: u2(), cfgData: keyValues }),
    poll({ version: is(0), layer: u1(), position: u2(), keys: keyList }),
  ),
};
