import { flag, reserved, signed, text, unsigned } from "../schema";

export const STATION = { stationId: unsigned(12) };

const METRES = { unit: "m", scale: 1e-4 };

const POSITION = {
  ...STATION,
  reserved1: reserved(6),
  gps: flag(),
  glonass: flag(),
  galileo: flag(),
  isVirtual: flag("the station is computed, not a real one"),
  ecefX: signed(38, METRES),
  reserved2: reserved(2),
  ecefY: signed(38, METRES),
  reserved3: reserved(2),
  ecefZ: signed(38, METRES),
};

const ANTENNA = {
  ...STATION,
  antenna: text("the model, as the IGS names it"),
  antennaSetupId: unsigned(8),
};

const bias = (onlyIf: string) => signed(16, { unit: "m", scale: 0.02, unknown: -(2 ** 15), onlyIf });

export const STATION_MESSAGES = {
  1005: { title: "Station position", fields: POSITION },
  1006: {
    title: "Station position and antenna height",
    fields: { ...POSITION, antennaHeight: unsigned(16, METRES) },
  },
  1007: { title: "Antenna", fields: ANTENNA },
  1008: { title: "Antenna and its serial number", fields: { ...ANTENNA, antennaSerial: text() } },
  1033: {
    title: "Antenna and receiver",
    fields: { ...ANTENNA, antennaSerial: text(), receiver: text(), firmware: text(), receiverSerial: text() },
  },
  1230: {
    title: "GLONASS code-phase biases",
    fields: {
      ...STATION,
      isAligned: flag("the observations already have the biases applied"),
      reserved1: reserved(3),
      hasL1CA: flag(),
      hasL1P: flag(),
      hasL2CA: flag(),
      hasL2P: flag(),
      biasL1CA: bias("hasL1CA"),
      biasL1P: bias("hasL1P"),
      biasL2CA: bias("hasL2CA"),
      biasL2P: bias("hasL2P"),
    },
  },
};
