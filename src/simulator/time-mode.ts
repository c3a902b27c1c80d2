import { toEcef, type Ecef } from "../fix/geodesy";
import { Settings, type Values } from "./config/settings";
import { GREENWICH_PARK } from "./scene";

/** The accuracy of a single fix, in metres. The mean improves with the root of the time. */
const FIRST_ACCURACY = 4;
const TENTH_MM = 1e-4;
const [SURVEY_IN, FIXED] = [1, 2];

export interface Survey {
  seconds: number;
  /** Metres. */
  accuracy: number;
  mean: Ecef;
  isDone: boolean;
}

/** The position that the host has given. */
export function givenPosition(settings: Settings): Ecef {
  const precise = (item: string, unit: number): number =>
    (settings.get(`TMODE-${item}`) + settings.get(`TMODE-${item}_HP`) / 100) * unit;
  return settings.isOn("TMODE-POS_TYPE")
    ? toEcef({ lat: precise("LAT", 1e-7), lon: precise("LON", 1e-7), height: precise("HEIGHT", 0.01) })
    : { x: precise("ECEF_X", 0.01), y: precise("ECEF_Y", 0.01), z: precise("ECEF_Z", 0.01) };
}

/** A timing receiver keeps a position in ECEF centimetres, in whichever form it was given. */
export function withEcefPosition(values: Values): Values {
  if (!values.get("TMODE-POS_TYPE")) return values;
  const { x, y, z } = givenPosition(new Settings(values));
  for (const [axis, metres] of Object.entries({ X: x, Y: y, Z: z }))
    values.set(`TMODE-ECEF_${axis}`, Math.round(metres * 100));
  return values.set("TMODE-POS_TYPE", 0);
}

/** Survey-in and fixed position. */
export class TimeMode {
  survey?: Survey;
  private startedAt?: number;
  private request = "";

  /** Other limits, or another mode, start the survey afresh. */
  follow(settings: Settings): void {
    const request = ["MODE", "SVIN_MIN_DUR", "SVIN_ACC_LIMIT"]
      .map((item) => settings.get(`TMODE-${item}`))
      .join();
    if (request === this.request) return;
    this.request = request;
    this.startedAt = undefined;
    this.survey = settings.get("TMODE-MODE") === SURVEY_IN ? surveyAfter(0, settings) : undefined;
  }

  advance(utcMs: number, settings: Settings): void {
    if (!this.survey || this.survey.isDone) return;
    this.startedAt = Math.min(this.startedAt ?? utcMs, utcMs);
    this.survey = surveyAfter(Math.floor((utcMs - this.startedAt) / 1000), settings);
  }

  /** Where the receiver holds itself to be, once it solves for time alone. */
  position(settings: Settings): Ecef | undefined {
    if (settings.get("TMODE-MODE") === FIXED) return givenPosition(settings);
    return this.survey?.isDone ? this.survey.mean : undefined;
  }
}

function surveyAfter(seconds: number, settings: Settings): Survey {
  const accuracy = FIRST_ACCURACY / Math.sqrt(1 + seconds);
  const isDone =
    seconds >= Math.max(1, settings.get("TMODE-SVIN_MIN_DUR")) &&
    accuracy <= settings.get("TMODE-SVIN_ACC_LIMIT") * TENTH_MM;
  return { seconds, accuracy, mean: toEcef(GREENWICH_PARK), isDone };
}
