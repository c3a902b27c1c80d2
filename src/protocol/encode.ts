import { GnssError, quote } from "../common/errors";
import { didYouMean } from "../common/spelling";
import { encodeRawSentence, encodeSentence, isRawSentence } from "./nmea/encode";
import { NMEA_SENTENCES } from "./nmea/sentences";
import { canonicalName, UBX_MESSAGES, ubxNumbers } from "./ubx/catalogue";
import { encodeUbx } from "./ubx/encode";

/**
 * A whole UBX frame or NMEA sentence; without fields, its poll.
 * A sentence that is not declared takes `{ address, values }`.
 */
export function encode(messageName: string, fields?: object): Buffer {
  const name = canonicalName(messageName);
  if (ubxNumbers(name)) return encodeUbx(messageName, fields);
  if (isRawSentence(fields)) return encodeRawSentence(name, fields);
  const layout = NMEA_SENTENCES.get(name);
  if (layout) return encodeSentence(name, layout, fields);
  const hint =
    didYouMean(name, [...NMEA_SENTENCES.keys(), ...UBX_MESSAGES.keys()]) ||
    " Use u-blox's name for it, such as CFG-RATE or GGA, or give any sentence as { address, values }.";
  throw new GnssError("UNKNOWN_MESSAGE", `No message is called ${quote(messageName)}.${hint}`);
}
