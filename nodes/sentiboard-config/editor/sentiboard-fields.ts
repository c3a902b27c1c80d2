import { CAPTURES } from "../../../src/sentiboard/config/setup";
import { SENSOR_PORTS } from "../../../src/sentiboard/ports";

export interface BoardField {
  key: string;
  label: string;
  /** Without them it is a text field. */
  options?: [value: string, label: string][];
  example?: string;
  unit?: string;
  /** Its text needs the row's whole width. */
  isLong?: boolean;
  /** It has a meaning on the port that has no data lines. */
  withoutData?: boolean;
}

const ON_OFF: BoardField["options"] = [
  ["true", "on"],
  ["false", "off"],
];

const captureLabel = (capture: string): string =>
  capture.replace("toggle", "both edges").replace(" only", ", without data");

export const PORT_FIELDS: BoardField[] = [
  {
    key: "preset",
    label: "Preset",
    options: [
      ["ubx", "UBX"],
      ["nmea", "NMEA"],
      ["rtcm3", "RTCM 3"],
      ["pulse", "pulse only"],
    ],
  },
  { key: "enabled", label: "Data", options: ON_OFF, withoutData: true },
  { key: "power", label: "Power", options: ON_OFF },
  { key: "baud", label: "Baud rate", example: "115200", unit: "bit/s" },
  { key: "sync", label: "Sync bytes", example: "B5 62", unit: "hex, or none" },
  { key: "end", label: "End bytes", example: "0A", unit: "hex, or none" },
  { key: "length", label: "Length", example: "<H @ 4 + 8", unit: "bytes, a format, or none" },
  {
    key: "capture",
    label: "Capture edge",
    options: CAPTURES.map((capture) => [capture, captureLabel(capture)]),
    withoutData: true,
  },
  { key: "minRate", label: "Warn below", unit: "Hz", withoutData: true },
  { key: "maxRate", label: "Warn above", unit: "Hz", withoutData: true },
  { key: "poll", label: "Poll at", unit: "Hz, or IC for each edge" },
  { key: "pollMessage", label: "Poll message", unit: "hex; needs a restart", isLong: true },
];

export const TRIGGER_FIELDS: BoardField[] = [
  { key: "enabled", label: "Output", options: ON_OFF },
  { key: "rate", label: "Rate", unit: "Hz" },
  { key: "duty", label: "Duty cycle", unit: "%" },
  {
    key: "syncTo",
    label: "Align with",
    options: [
      ["none", "nothing: run freely"],
      ...SENSOR_PORTS.map(({ topic, label }): [string, string] => [topic, `the pulse at ${label}`]),
    ],
  },
];
