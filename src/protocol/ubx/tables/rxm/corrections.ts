import {
  bits,
  both,
  group,
  is,
  list,
  message,
  output,
  reserved,
  REST,
  u1,
  u2,
  u4,
  x1,
  x2,
  x4,
} from "../../schema";

const lBandFrame = {
  timeTag: u4("ms"),
  uniqueWord: list(2, u4()),
  serviceIdentifier: u2(),
  spare: u1(),
  uniqueWordBitErrors: u1(),
};

const lBandQuality = { fecBits: u2(), ebno: u1("dB", 2 ** -3), reserved1: reserved(1) };

export const CORRECTIONS = {
  "RXM-RTCM": message(
    0x32,
    "An RTCM message was received",
    output({
      version: u1(),
      flags: x1({ crcFailed: 0, msgUsed: bits(1, 2) }),
      subType: u2(),
      refStation: u2(),
      msgType: u2(),
    }),
  ),
  "RXM-SPARTN": message(
    0x33,
    "A SPARTN message was received",
    output({
      version: u1(),
      flags: x1({ msgUsed: bits(1, 2) }),
      subType: u2(),
      reserved0: reserved(2),
      msgType: u2(),
    }),
  ),
  "RXM-COR": message(
    0x34,
    "A correction message was received",
    output({
      version: u1(),
      ebno: u1("dB", 2 ** -3),
      reserved0: reserved(2),
      statusInfo: x4({
        protocol: bits(0, 5),
        errStatus: bits(5, 2),
        msgUsed: bits(7, 2),
        correctionId: bits(9, 16),
        msgTypeValid: 25,
        msgSubTypeValid: 26,
        msgInputHandle: 27,
        msgEncrypted: bits(28, 2),
        msgDecrypted: bits(30, 2),
      }),
      msgType: u2(),
      msgSubType: u2(),
    }),
  ),
  "RXM-SPARTN-KEY": message(
    0x36,
    "Keys for SPARTN corrections",
    both({
      version: u1(),
      numKeys: u1(),
      reserved0: reserved(2),
      keys: group("numKeys", {
        reserved1: reserved(1),
        keyLengthBytes: u1(),
        validFromWno: u2(),
        validFromTow: u4("s"),
      }),
      key: list(REST, u1()),
    }),
  ),
  "RXM-PMP": message(
    0x72,
    "Correction data from an L-band satellite",
    both({
      version: is(1),
      reserved0: reserved(1),
      numBytesUserData: u2(),
      ...lBandFrame,
      ...lBandQuality,
      userData: list("numBytesUserData", u1()),
    }),
    both({
      version: is(0),
      reserved0: reserved(3),
      ...lBandFrame,
      userData: list(504, u1()),
      ...lBandQuality,
    }),
  ),
  "RXM-QZSSL6": message(
    0x73,
    "Correction data from QZSS L6",
    both({
      version: u1(),
      svId: u1(),
      cno: u2("dBHz", 2 ** -8),
      timeTag: u4("ms"),
      groupDelay: u1("ns"),
      bitErrCorr: u1(),
      chInfo: x2({ chn: bits(8, 2), msgName: 10, errStatus: bits(12, 2), chName: bits(14, 2) }),
      reserved0: reserved(2),
      msgBytes: list(250, u1()),
    }),
  ),
};
