import {
  bits,
  both,
  group,
  i2,
  input,
  list,
  message,
  output,
  reserved,
  REST,
  tail,
  u1,
  u2,
  u4,
  x1,
  x2,
  x4,
} from "../schema";
import { dynamics } from "./parts";

/** `dataType` says whether `dataField` is signed, and its scale. */
const reading = x4({ dataField: bits(0, 24), dataType: bits(24, 6) });

export const ESF = {
  "ESF-MEAS": message(
    0x02,
    "Sensor measurements",
    both({
      timeTag: u4("ms"),
      flags: x2({ timeMarkSent: bits(0, 2), timeMarkEdge: 2, calibTtagValid: 3, numMeas: bits(11, 5) }),
      id: u2(),
      data: list("flags.numMeas", reading),
      ifCalibrated: tail({ calibTtag: u4("ms") }),
    }),
  ),
  "ESF-RAW": message(
    0x03,
    "Raw sensor measurements",
    output({
      reserved0: reserved(4),
      meas: group(REST, { data: x4({ dataField: bits(0, 24), dataType: bits(24, 8) }), sTtag: u4() }),
    }),
  ),
  "ESF-CAL": message(
    0x04,
    "Calibrated sensor measurements",
    output({ sTtag: u4("ms"), version: u1(), reserved0: reserved(7), data: list(REST, reading) }),
  ),
  "ESF-STATUS": message(
    0x10,
    "Status of sensor fusion",
    output({
      iTOW: u4("ms"),
      version: u1(),
      initStatus1: x1({ wtInitStatus: bits(0, 2), mntAlgStatus: bits(2, 3), insInitStatus: bits(5, 2) }),
      initStatus2: x1({ imuInitStatus: bits(0, 2) }),
      reserved0: reserved(5),
      fusionMode: u1(),
      reserved1: reserved(2),
      numSens: u1(),
      sensors: group("numSens", {
        sensStatus1: x1({ type: bits(0, 6), used: 6, ready: 7 }),
        sensStatus2: x1({ calibStatus: bits(0, 2), timeStatus: bits(2, 2) }),
        freq: u1("Hz"),
        faults: x1({ badMeas: 0, badTTag: 1, missingMeas: 2, noisyMeas: 3 }),
      }),
    }),
  ),
  "ESF-RESETALG": message(0x13, "Restart the alignment of the inertial sensor", input({})),
  "ESF-ALG": message(
    0x14,
    "Alignment of the inertial sensor",
    output({
      iTOW: u4("ms"),
      version: u1(),
      flags: x1({ autoMntAlgOn: 0, status: bits(1, 3) }),
      error: x1({ tiltAlgError: 0, yawAlgError: 1, angleError: 2 }),
      reserved0: reserved(1),
      yaw: u4("deg", 0.01),
      pitch: i2("deg", 0.01),
      roll: i2("deg", 0.01),
    }),
  ),
  "ESF-INS": message(0x15, "Turn rates and accelerations", output(dynamics)),
};
