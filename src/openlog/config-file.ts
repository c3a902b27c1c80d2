import { quote } from "../common/errors";

export const MODES = ["new", "sequential", "command", "rotate"] as const;

/** The fields of CONFIG.TXT's first line, in order. The last two came with firmware 4.3. */
export const FIELDS = [
  { name: "baud", legend: "baud", min: 300, max: 1_000_000, fallback: 9600 },
  { name: "escape", legend: "escape", min: 1, max: 127, fallback: 26 },
  { name: "escapeCount", legend: "esc#", min: 0, max: 254, fallback: 3 },
  { name: "mode", legend: "mode", min: 0, max: 3, fallback: 0 },
  { name: "verbose", legend: "verb", min: 0, max: 1, fallback: 1 },
  { name: "echo", legend: "echo", min: 0, max: 1, fallback: 1 },
  { name: "ignoreRx", legend: "ignoreRX", min: 0, max: 1, fallback: 0 },
  { name: "maxFileSize", legend: "maxFilesize", min: 0, max: 255, fallback: 100 },
  { name: "maxFileNumber", legend: "maxFilenum", min: 0, max: 255, fallback: 100 },
] as const;

export type Config = Record<(typeof FIELDS)[number]["name"], number>;
export const ROTATE = MODES.indexOf("rotate");

export const canRotate = (version: string): boolean => Number(version) >= 4.3;
/** Before 4.0 the escape sequence stays at the end of the file. */
export const keepsEscape = (version: string): boolean => Number(version) < 4;
export const fieldsOf = (version: string): (typeof FIELDS)[number][] =>
  FIELDS.slice(0, canRotate(version) ? 9 : 7);

/**
 * What the firmware makes of the file, which is not always what its writer meant. `warnings` say where the
 * two may differ.
 */
export function parseConfig(bytes: Buffer, version: string): { config: Config; warnings: string[] } {
  const text = bytes.toString("latin1");
  const understood = /^[\d,]*/.exec(text)?.[0] ?? "";
  const values = understood.split(",");
  const config = Object.fromEntries(FIELDS.map(({ name, fallback }) => [name, fallback])) as Config;
  const fields = fieldsOf(version);
  const warnings: string[] = [];

  fields.forEach(({ name, min, max }, index) => {
    const value = values.at(index) ?? "";
    const highest = name === "mode" && !canRotate(version) ? ROTATE - 1 : max;
    if (value === "" && index >= values.length - 1) return;
    // The firmware reads every field but the baud rate into one byte, and only then checks its range.
    const kept = name === "baud" ? Number(value) : Number(value) % 256;
    if (kept >= min && kept <= highest) config[name] = kept;
    if (value !== "" && config[name] === Number(value)) return;
    const why = config[name] === kept && value !== "" ? "keeps only one byte of it and uses" : "uses";
    warnings.push(
      `${name} is ${quote(value)}, not ${min} to ${highest}, so the OpenLog ${why} ${config[name]}.`,
    );
  });

  const rest = text.slice(understood.length);
  const isCutShort = values.length <= fields.length && /^[ \t]*[^ \t\r\n]/.test(rest);
  if (isCutShort || understood === "") {
    warnings.push(
      `The OpenLog stops reading CONFIG.TXT at ${describeStopByte(rest)} (byte ${understood.length + 1}), and uses ` +
        'defaults from there. Only digits and commas may come first; "configure" writes the file afresh.',
    );
  }
  return { config, warnings };
}

function describeStopByte(rest: string): string {
  if (rest === "") return "its end";
  if (/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/.test(rest)) return "a byte-order mark";
  return rest.startsWith("\0") ? "a zero byte, as UTF-16 has" : quote(rest[0]);
}

export function formatConfig(config: Config, version: string): Buffer {
  const fields = fieldsOf(version);
  const lines = [fields.map(({ name }) => config[name]), fields.map(({ legend }) => legend)];
  return Buffer.from(lines.map((line) => line.join(",")).join("\r\n"));
}
