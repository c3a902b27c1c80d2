import type * as Toml from "smol-toml" with { "resolution-mode": "import" };
import { GnssError } from "../common/errors";
import { MAX_BYTES, tooLarge } from "./file";

/** What word processors and web pages put in place of what TOML wants. */
const LOOKALIKES: [RegExp, string][] = [
  [/^\s*```/, " Remove the lines of backticks around the text."],
  [/[“”‘’„]/, ' Use straight quotes (").'],
  [/[−–—]/, " Use a plain minus sign (-)."],
  [/[\u00a0\u200b\u202f\u3000\ufeff]/, " The line has an unusual or invisible space; type it again."],
  [/=\s*[-+]?\d+,\d+\s*$/, " Write numbers with a decimal point, and without commas."],
  [/=\s*(True|False|TRUE|FALSE|yes|no|on|off)\s*$/, " Write true or false, in lower case."],
  [/=\s*"[^"]*\\/, " Put text with backslashes in single quotes."],
  [/=\s*[/:A-Za-z]/, " Text needs quotes."],
];

/** Undoes what saving, or reading as UTF-8 what is not, has done to the text. */
function tidy(text: string): string {
  return text
    .replace(/^(\ufeff|ï»¿)+/, "")
    .replace(/\r+\n?/g, "\n")
    .replace(/\n[\0\cZ]+$/, "\n");
}

export function parseToml(text: string): Record<string, unknown> {
  if (text.length > MAX_BYTES) throw tooLarge("The text");
  // eslint-disable-next-line @typescript-eslint/no-require-imports
  const { parse, TomlError } = require("smol-toml") as typeof Toml;
  const source = tidy(text);
  if (source.trim() === "")
    throw new GnssError("BAD_FILE", "The file is empty. Choose a satpulse.toml with settings.");
  if (source.includes("\0"))
    throw new GnssError("BAD_FILE", "The file is not text in UTF-8 or UTF-16. Choose a satpulse.toml.");
  try {
    return parse(source);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the parser's error quotes lines, which may hold a password. So it is no `cause` either.
    const problem = error.message.split("\n")[0].replace("Invalid TOML document: ", "");
    const line = source.split("\n")[error.line - 1] ?? "";
    const hint = LOOKALIKES.find(([pattern]) => pattern.test(line))?.[1] ?? " Correct that line.";
    throw new GnssError(
      "BAD_FILE",
      `The file is not valid TOML at line ${error.line}, column ${error.column}: ${problem}.${hint}`,
    );
  }
}
