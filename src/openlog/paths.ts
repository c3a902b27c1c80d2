import { GnssError, quote } from "../common/errors";

/** The 29th character would run the command at once, and start another. */
export const LONGEST_COMMAND = 28;
export const CONFIG_FILE = "CONFIG.TXT";
const MAX_DEPTH = 8;
/** An 8.3 name. A leading dash would be taken for an option of `rm`. */
const SHORT_NAME = /^(?!-)[\w~!#$%&'()@^{}-]{1,8}(\.[\w~!#$%&'()@^{}-]{1,3})?$/;

/** A checked place on the card, from its root. */
export interface CardPath {
  directories: string[];
  name: string;
  text: string;
}

function badName(value: unknown, remedy: string): GnssError {
  return new GnssError("BAD_NAME", `The name is ${quote(value)}. ${remedy}`);
}

/** The steps from the root, in upper case, which every firmware takes. Nothing, or "/", is the root. */
export function readDirectory(value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (typeof value !== "string") throw badName(value, "Give text, such as LOG00001.TXT.");
  if (/[*?]/.test(value))
    throw badName(value, "Wildcards could match more than you mean: list the files, then name each one.");
  const inner = value.replace(/^\/|\/$/g, "");
  const steps = inner === "" ? [] : inner.split("/");
  if (steps.length > MAX_DEPTH) throw badName(value, `Use at most ${MAX_DEPTH} levels.`);
  if (!steps.every((step) => SHORT_NAME.test(step))) {
    throw badName(
      value,
      "Use up to 8 letters, digits, _ or -, then a dot and up to 3 more, with / after a directory.",
    );
  }
  return steps.map((step) => step.toUpperCase());
}

export function readPath(value: unknown): CardPath {
  const steps = readDirectory(value);
  const name = steps.at(-1);
  if (name === undefined) throw badName(value, "Set msg.filename to a name on the card.");
  return { directories: steps.slice(0, -1), name, text: steps.join("/") };
}

/** A path that data may go to. Stray bytes in CONFIG.TXT could put the unit out of reach. */
export function readWritablePath(value: unknown): CardPath {
  const path = readPath(value);
  if (path.text !== CONFIG_FILE) return path;
  throw badName(value, 'That file holds the settings: change it with the "configure" action.');
}

/** Matches `*` and `?` in any letter case. Firmware 4.3's own patterns miss names in lower case. */
export function matchesPattern(name: string, pattern: string): boolean {
  const letters = [...name.toUpperCase()];
  // matched[n]: the pattern so far matches the first n letters.
  let matched = [true, ...letters.map(() => false)];
  for (const symbol of pattern.toUpperCase()) {
    const first = matched.indexOf(true);
    if (first < 0) return false;
    matched = matched.map((_, n, before) =>
      symbol === "*" ? n >= first : n > 0 && before[n - 1] && (symbol === "?" || symbol === letters[n - 1]),
    );
  }
  return matched[letters.length];
}
