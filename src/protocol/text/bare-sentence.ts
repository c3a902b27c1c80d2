// NMEA without checksums. The form of a sentence is then all that shows it to be whole.

const NUMBER = String.raw`(?:[-+]?\d{1,7}(?:\.\d*)?|[-+]?\.\d+)?`;
const TIME = String.raw`(?:(?:[01]\d|2[0-3])[0-5]\d[0-6]\d(?:\.\d+)?)?`;
const PLACE = String.raw`(?:\d\d[0-5]\d\.(?<lat>\d+),[NS],[01]\d\d[0-5]\d\.(?<lon>\d+),[EW]|,[NS]?,,[EW]?)`;
const DATE = String.raw`(?:[0-3]\d[01]\d{3})?`;
const LETTER = "[A-Z]?";
const SIGNAL = "(?:,[0-9A-F]?)?";

const numbers = (count: number): string => Array<string>(count).fill(NUMBER).join(",");
const form = (...fields: string[]): RegExp => new RegExp(`^${fields.join(",")}$`);

/** The fields of every sentence that can give a position or a time, and of those that describe one. */
const FORMS = new Map([
  ["GGA", form(TIME, PLACE, "\\d?", "\\d{0,3}", numbers(2), "M?", NUMBER, "M?", NUMBER + "(?:,\\d{0,4})?")],
  ["RMC", form(TIME, "[AV]", PLACE, numbers(2), DATE, NUMBER, `[EW]?(?:,${LETTER}){0,2}`)],
  ["GLL", form(PLACE, TIME, `[AV](?:,${LETTER})?`)],
  ["GNS", form(TIME, PLACE, "[A-Z]{0,8}", numbers(5), `\\d{0,4}(?:,${LETTER})?`)],
  ["VTG", form(NUMBER, "T?", NUMBER, "M?", NUMBER, "N?", NUMBER, `K?(?:,${LETTER})?`)],
  ["ZDA", form(TIME, "(?:[0-3]\\d,[01]\\d,\\d{4}|,,)", numbers(2))],
  ["GSA", form("[AM]?", "[123]?(?:,\\d{0,3}){12,24}", numbers(2), `(?:\\d+\\.\\d+)?${SIGNAL}`)],
  [
    "GSV",
    form("\\d{0,2}", "\\d\\d?", `\\d{0,2}(?:,\\d{0,3},${numbers(2)},(?:\\d\\d|\\d(?=,)|0)?){0,4}${SIGNAL}`),
  ],
  ["GST", form(TIME, numbers(7))],
  ["PUBX,00", form(TIME, PLACE, NUMBER, "[A-Z][A-Z23]", numbers(12))],
  ["PUBX,04", form(TIME, DATE, NUMBER, "\\d*", "\\d*D?", numbers(3) + ",?")],
]);

const SENTENCE = /^\$((?:(PUBX,\d\d)|P[A-Z0-9]{3,8}|[A-Z]{2}([A-Z]{3})),([ -#%-)+-~]{1,1000}))$/;

/**
 * The text behind the `$`, if the line ends in a whole sentence that has no checksum.
 * A sentence whose form we do not know could be cut short, so it passes only with `trustsUnknown`.
 */
export function bareSentence(line: string, trustsUnknown: boolean): string | undefined {
  const start = line.lastIndexOf("$");
  const parts = start < 0 ? null : SENTENCE.exec(line.slice(start).trimEnd());
  if (!parts) return undefined;
  const [body, pubx, type, fields] = [parts[1], parts.at(2), parts.at(3), parts[4]];
  const known = FORMS.get(pubx ?? type ?? "");
  if (!known) return trustsUnknown ? body : undefined;
  const match = known.exec(fields);
  if (!match) return undefined;
  // Receivers give both the same number of decimals, so a difference is a lost or doubled digit.
  const { lat = "", lon = "" }: Partial<Record<string, string>> = match.groups ?? {};
  return lat.length === lon.length ? body : undefined;
}
