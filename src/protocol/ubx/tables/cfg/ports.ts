import {
  bits,
  both,
  group,
  is,
  list,
  message,
  poll,
  reserved,
  REST,
  tail,
  text,
  u1,
  u2,
  u4,
  x1,
  x2,
  x4,
} from "../../schema";

const txReady = x2({ en: 0, pol: 1, pin: bits(2, 5), thres: bits(7, 9) });

const protocols = {
  inProtoMask: x2({ inUbx: 0, inNmea: 1, inRtcm: 2, inRtcm3: 5 }),
  outProtoMask: x2({ outUbx: 0, outNmea: 1, outRtcm3: 5 }),
  flags: x2({ extendedTxTimeout: 1 }),
  reserved2: reserved(2),
};

/** USB ignores `mode` and `baudRate`. */
const serialPort = {
  reserved0: reserved(1),
  txReady,
  mode: x4({ charLen: bits(6, 2), parity: bits(9, 3), nStopBits: bits(12, 2) }),
  baudRate: u4("bit/s"),
  ...protocols,
};

const messageNumber = { msgClass: u1(), msgID: u1() };

const infLevels = x1({ ERROR: 0, WARNING: 1, NOTICE: 2, TEST: 3, DEBUG: 4 });

export const PORTS = {
  "CFG-PRT": message(
    0x00,
    "Settings of a port",
    // I2C, SPI, UART 1, UART 2 and USB.
    both({
      portID: is(0),
      reserved0: reserved(1),
      txReady,
      mode: x4({ slaveAddr: bits(1, 7) }),
      reserved1: reserved(4),
      ...protocols,
    }),
    both({
      portID: is(4),
      reserved0: reserved(1),
      txReady,
      mode: x4({ spiMode: bits(1, 2), flowControl: 6, ffCnt: bits(8, 8) }),
      reserved1: reserved(4),
      ...protocols,
    }),
    both({ portID: is(1), ...serialPort }),
    both({ portID: is(2), ...serialPort }),
    both({ portID: is(3), ...serialPort }),
    poll({ portID: u1() }),
  ),
  "CFG-MSG": message(
    0x01,
    "Output rate of a message",
    both({ ...messageNumber, rates: list(6, u1()) }),
    both({ ...messageNumber, rate: u1() }),
    poll(messageNumber),
  ),
  "CFG-INF": message(
    0x02,
    "Which INF messages each port sends",
    both({
      blocks: group(REST, { protocolID: u1(), reserved0: reserved(3), infMsgMask: list(6, infLevels) }),
    }),
    // The older form, with four ports.
    both({ protocolID: u1(), reserved0: reserved(3), infMsgMask: list(4, infLevels) }),
    poll({ protocolID: u1() }),
  ),
  "CFG-NMEA": message(
    0x17,
    "NMEA version, talkers and filters",
    both({
      filter: x1({ posFilt: 0, mskPosFilt: 1, timeFilt: 2, dateFilt: 3, gpsOnlyFilter: 4, trackFilt: 5 }),
      nmeaVersion: u1(),
      numSV: u1(),
      flags: x1({ compat: 0, consider: 1, limit82: 2, highPrec: 3 }),
      sinceVersion0: tail({
        gnssToFilter: x4({ gps: 0, sbas: 1, galileo: 2, qzss: 4, glonass: 5, beidou: 6 }),
        svNumbering: u1(),
        mainTalkerId: u1(),
        gsvTalkerId: u1(),
        version: u1(),
      }),
      sinceVersion1: tail({ bdsTalkerId: text(2), reserved0: reserved(6) }),
    }),
  ),
  "CFG-USB": message(
    0x1b,
    "USB descriptors",
    both({
      vendorID: u2(),
      productID: u2(),
      reserved0: reserved(4),
      powerConsumption: u2("mA"),
      flags: x2({ reEnum: 0, powerMode: 1 }),
      vendorString: text(32),
      productString: text(32),
      serialNumber: text(32),
    }),
  ),
  "CFG-TXSLOT": message(
    0x53,
    "Time slots for output",
    both({
      version: u1(),
      enable: x1({ DDC: 0, UART1: 1, UART2: 2, USB: 3, SPI: 4 }),
      refTp: u1(),
      reserved0: reserved(1),
      end: list(3, u4("ms")),
    }),
  ),
};
