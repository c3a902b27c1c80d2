import {
  badSetting,
  choice,
  integer,
  number,
  parseJson,
  withDefault,
  type Settings,
} from "../../common/settings";
import { isRecord } from "../../common/values";
import { NOTATIONS } from "./bytes";
import { LONGEST_MESSAGE } from "./length";
import { portOrTrigger } from "./names";
import type { PortSetup } from "./setup";

/** These are the only texts of a user's that reach the console as typed. */
function oneWord(value: unknown, name: string): string {
  const word = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
  if (/^[\w.-]{1,24}$/.test(word)) return word;
  throw badSetting(name, value, "one word of up to 24 letters, digits, dots, dashes or underscores");
}

type PortNames = Record<string, string | undefined>;

/** An object, or text such as "rs232_1=rs2321, ic=ic1". */
const portNames = withDefault<PortNames, PortNames>({}, (value, name) => {
  const parsed = typeof value === "string" ? (parseJson(value) ?? value) : value;
  const pairs: unknown[][] | undefined =
    typeof parsed === "string"
      ? parsed.split(/[,;\n]/).flatMap((pair) => (pair.trim() ? [pair.split("=")] : []))
      : isRecord(parsed)
        ? Object.entries(parsed)
        : undefined;
  if (!pairs?.every((pair) => pair.length === 2))
    throw badSetting(name, value, "pairs such as rs232_1=rs2321");
  const names = pairs.map(([port, word]) => [portOrTrigger(port, name).topic, oneWord(word, name)] as const);
  return Object.fromEntries(names);
});

/** How commands are spelt, wherever the manual leaves that open. */
export const DIALECT = {
  byteNotation: choice("prefixed", NOTATIONS),
  pollNotation: choice("plain", NOTATIONS),
  byteOrder: choice("little", ["little", "big"]),
  lengthWithEnd: integer(256, 0, LONGEST_MESSAGE),
  rateFactor: number(1, { min: 0.001, max: 1_000_000 }),
  freeRunWord: withDefault("", oneWord),
  portNames,
};
export type Dialect = Settings<typeof DIALECT>;

export function consoleName(topic: string, { portNames }: Dialect): string {
  return portNames[topic] ?? topic;
}

/** The length as the board is told it, so that neither its default byte order nor an old length matters. */
export function lengthOf(
  { length, end }: PortSetup,
  { byteOrder, lengthWithEnd }: Pick<Dialect, "byteOrder" | "lengthWithEnd">,
): PortSetup["length"] {
  if (typeof length === "object")
    return { ...length, order: length.order ?? (byteOrder === "big" ? ">" : "<") };
  return length ?? (end?.length ? lengthWithEnd : undefined);
}
