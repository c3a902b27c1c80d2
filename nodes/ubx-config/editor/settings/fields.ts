import {
  DYNAMIC_MODELS,
  OUTPUT_PROTOCOLS,
  PROTOCOLS,
  TIME_GRIDS,
} from "../../../../src/configure/settings/choices";

interface Common {
  /** Where the value is in a draft, with dots. */
  path: string;
  label: string;
  /** Shown, checked and saved only while the field at this path has one of these values. */
  when?: [path: string, ...values: string[]];
  /** A line under the field. */
  hint?: string;
}
export interface NumberField extends Common {
  kind: "number";
  min: number;
  max: number;
  unit: string;
  whole?: boolean;
  required?: boolean;
  /** What blank means, where that is not "leave as it is". */
  usual?: string;
}
export interface ChoiceField extends Common {
  kind: "choice";
  options: [value: string, label: string][];
}
export interface ListField extends Common {
  kind: "list";
  options: readonly string[];
}
export type Field = NumberField | ChoiceField | ListField;

export interface Group {
  title: string;
  hint?: string;
  fields: Field[];
}

function number(
  path: string,
  label: string,
  [min, max, unit]: [min: number, max: number, unit: string],
  more: Partial<NumberField> = {},
): Field {
  return { kind: "number", path, label, min, max, unit, ...more };
}

function choice(
  path: string,
  label: string,
  options: string[] | Record<string, string>,
  more: Partial<Common> = {},
): Field {
  const pairs = Array.isArray(options)
    ? options.map((option): [string, string] => [option, option])
    : Object.entries(options);
  return { kind: "choice", path, label, options: pairs, ...more };
}

function protocolLists(path: string, port: string): Field[] {
  return [
    { kind: "list", path: `${path}.in`, label: `${port} in`, options: [...PROTOCOLS, "none"] },
    { kind: "list", path: `${path}.out`, label: `${port} out`, options: [...OUTPUT_PROTOCOLS, "none"] },
  ];
}

const BAUD_RATES = ["4800", "9600", "19200", "38400", "57600", "115200", "230400", "460800", "921600"];
const PORTS = ["UART1", "UART2", "USB", "I2C", "SPI"];
const LIST_HINT = "Once a row has a tick, what is not ticked in it is switched off. Commands need UBX in.";

const pulsing: Partial<Common> = { when: ["@pulse", "on"] };
const surveying: Partial<Common> = { when: ["@position", "survey"] };
const geodetic: Partial<Common & { required: true }> = { when: ["@position", "geodetic"], required: true };
const ecef: typeof geodetic = { when: ["@position", "ecef"], required: true };

export const GROUPS: Group[] = [
  {
    title: "Navigation",
    fields: [
      number("rate", "Measurement rate", [0.016, 100, "Hz"]),
      choice("dynamicModel", "Dynamic model", Object.keys(DYNAMIC_MODELS)),
      number("elevationMask", "Elevation mask", [-90, 90, "degrees"], { whole: true }),
      {
        kind: "list",
        path: "constellations",
        label: "Constellations",
        options: ["GPS", "Galileo", "BeiDou", "GLONASS", "QZSS", "NavIC"],
        hint: "Once one is ticked, the others are switched off.",
      },
      choice("sbas", "SBAS", { true: "on", false: "off" }),
      choice("powerMode", "Power", {
        full: "full power",
        cyclic: "save: sleep between fixes",
        "on-off": "save: switch off between fixes",
      }),
    ],
  },
  {
    title: "Port in use",
    fields: [
      choice("baud", "Baud rate", BAUD_RATES, { hint: "Over USB, I2C or SPI this is the rate of UART1." }),
      choice("protocols.mode", "Switch output to", { nmea: "NMEA", binary: "binary (UBX)" }),
      ...protocolLists("protocols", "Protocols"),
    ],
    hint: LIST_HINT,
  },
  {
    title: "Protocols by port",
    fields: PORTS.flatMap((port) => protocolLists(`protocols.${port}`, port)),
    hint: LIST_HINT,
  },
  {
    title: "Time pulse and antenna cable",
    fields: [
      choice("@pulse", "Time pulse", ["on", "off"]),
      number("timePulse.frequency", "Frequency", [0.001, 25e6, "Hz"], pulsing),
      number("timePulse.width", "Width", [1e-6, 1000, "s"], pulsing),
      choice("timePulse.polarity", "Edge on time", ["rising", "falling"], pulsing),
      choice(
        "timePulse.onlyWhenLocked",
        "Without GNSS time",
        { true: "no pulses", false: "pulses" },
        pulsing,
      ),
      choice("timePulse.grid", "Aligned to", Object.keys(TIME_GRIDS), pulsing),
      number("cableDelay.length", "Cable length", [0, 5000, "m"]),
      number("cableDelay.velocityFactor", "Velocity factor", [0.1, 1, ""], { usual: "0.66" }),
      number("cableDelay.delay", "Delay", [-32767, 32767, "ns"], {
        hint: "Give the cable's length or its delay. With both, they are added.",
      }),
    ],
  },
  {
    title: "Base station",
    fields: [
      choice("@position", "Antenna position", {
        moving: "free to move",
        survey: "survey-in",
        geodetic: "fixed: latitude and longitude",
        ecef: "fixed: ECEF",
      }),
      number("surveyIn.duration", "Survey at least", [1, 2_592_000, "s"], {
        ...surveying,
        whole: true,
        usual: "2000",
      }),
      number("surveyIn.accuracy", "and until within", [0.0001, 100_000, "m"], { ...surveying, usual: "20" }),
      number("fixedPosition.lat", "Latitude", [-90, 90, "degrees"], geodetic),
      number("fixedPosition.lon", "Longitude", [-180, 180, "degrees"], geodetic),
      number("fixedPosition.height", "Ellipsoid height", [-1000, 20_000, "m"], geodetic),
      ...["x", "y", "z"].map((axis) =>
        number(`fixedPosition.${axis}`, axis.toUpperCase(), [-6.5e6, 6.5e6, "m"], ecef),
      ),
      number("fixedPosition.accuracy", "Accuracy", [0.0001, 100_000, "m"], {
        when: ["@position", "geodetic", "ecef"],
        usual: "20",
      }),
      choice("rtcm.output", "RTCM 3 output", { MSM4: "MSM4", MSM7: "MSM7 (finer, and larger)", off: "off" }),
      number("rtcm.stationId", "Station id", [0, 4095, ""], { whole: true }),
    ],
  },
];

export const FIELDS = GROUPS.flatMap(({ fields }) => fields);
