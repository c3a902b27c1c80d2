import type { NmeaName } from "./nmea/sentences";
import { UBX_MESSAGES } from "./ubx/catalogue";

/** A name that a dialog offers. */
export interface NamedMessage {
  value: string;
  note: string;
}

const SENTENCES: Record<NmeaName, string> = {
  GGA: "Position, altitude and fix quality",
  RMC: "Position, speed, course and date",
  GLL: "Latitude and longitude",
  GSA: "Satellites used and dilution of precision",
  GSV: "Satellites in view",
  VTG: "Course and speed",
  ZDA: "Date and time",
  GNS: "Position from several systems",
  GST: "Error statistics",
  GBS: "Satellite fault detection",
  GRS: "Range residuals",
  DTM: "Datum",
  TXT: "Text",
  HDT: "True heading",
  THS: "True heading and status",
  "PUBX-00": "Position and accuracy",
  "PUBX-03": "Satellite status",
  "PUBX-04": "Time and clock",
  "PUBX-40": "Set the rate of a sentence",
  "PUBX-41": "Set the protocols and baud rate of a port",
};

const RTCM_MESSAGES = {
  1005: "Base position",
  1006: "Base position and antenna height",
  1033: "Receiver and antenna description",
  1230: "GLONASS code-phase biases",
  4072: "u-blox moving base",
};
const MSM_NUMBERS = { GPS: 1070, GLONASS: 1080, Galileo: 1090, QZSS: 1110, BeiDou: 1120 };

const named = (titles: Record<string, string>, protocol: string, prefix = ""): NamedMessage[] =>
  Object.entries(titles).map(([name, title]) => ({ value: prefix + name, note: `${title} (${protocol})` }));

export function encodableNames(): NamedMessage[] {
  const ubx = [...UBX_MESSAGES.values()].map(({ name, title }) => ({ value: name, note: title }));
  return [...ubx.sort((a, b) => a.value.localeCompare(b.value)), ...named(SENTENCES, "NMEA")];
}

export function decodableNames(): NamedMessage[] {
  const observations = Object.entries(MSM_NUMBERS).flatMap(([system, first]) =>
    [4, 5, 7].map((level): [number, string] => [first + level, `${system} observations, MSM${level}`]),
  );
  return [
    ...encodableNames(),
    ...named({ ...RTCM_MESSAGES, ...Object.fromEntries(observations) }, "RTCM 3", "RTCM3-"),
  ];
}
