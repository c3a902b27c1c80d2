import type { GnssError } from "../common/errors";
import { known } from "../common/values";
import type { Position } from "../fix/position";

/** The service's format since December 2023. Some devices search the text, so the order is kept too. */
export function positionAnswer({ lat, lon, accuracy, time }: Position): object {
  return known({
    Location: known({ Lat: lat, Lon: lon, Unc68: accuracy }),
    DateTime: time?.slice(0, 19),
    LocationSource: "GNSS",
  });
}

/** The service's own error format is not published. Devices take an answer without a position as a failure. */
export function refusalAnswer({ code, message }: GnssError): object {
  return { Error: { Code: code, Message: message } };
}
