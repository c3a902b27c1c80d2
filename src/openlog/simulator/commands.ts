import { canRotate, keepsEscape } from "../config-file";
import { SimulatedDirectory } from "./card";
import { baudMenu, setMenu } from "./menus";
import type { Terminal } from "./terminal";

/** Gives whether it succeeded, or nothing if no prompt follows yet. */
type Command = (terminal: Terminal, ...words: string[]) => boolean | undefined;

const HELP =
  "Basic commands:\r\nnew <file>\t\t: Creates <file>\r\nappend <file>\t\t: Adds to <file>\r\n" +
  "read <file> <start> <length> <type>\r\nrm <file>, size <file>, md <directory>, cd <directory>, ls\r\n";

const isOld = ({ unit }: Terminal): boolean => keepsEscape(unit.firmware);
const numberOr = (word: string | undefined, fallback: number): number =>
  /^\d+$/.test(word ?? "") ? Number(word) : fallback;

function fail(terminal: Terminal, text: string): false {
  terminal.printVerbose(`${text}\r\n`);
  return false;
}

/** The pattern is put in upper case and the name is not. */
function matches(name: string, pattern: string): boolean {
  const source = pattern.toUpperCase().replace(/\*+|\W/g, (symbol) => {
    if (symbol.startsWith("*")) return ".*";
    return symbol === "?" ? "." : `\\${symbol}`;
  });
  return new RegExp(`^${source}$`).test(name);
}

function listing(directory: SimulatedDirectory, pattern: string, indent = ""): string {
  const lines = [...directory.entries.values()].map((entry) => {
    if (entry instanceof SimulatedDirectory)
      return `${indent}${entry.name}/\r\n${indent.length < 4 ? listing(entry, pattern, `${indent}  `) : ""}`;
    return matches(entry.name, pattern) ? `${indent}${entry.name.padEnd(14)} ${entry.size}\r\n` : "";
  });
  return lines.join("");
}

const read: Command = (terminal, name, from, count, type) => {
  const { unit } = terminal;
  const file = unit.directory.file(name);
  if (!file) return fail(terminal, `Failed to open file ${name}`);
  const start = numberOr(from, 0);
  if (start > file.size) return fail(terminal, `Error seeking to ${start}`);
  const asked = numberOr(count, Infinity);
  const counterLimit = isOld(terminal) ? Infinity : canRotate(unit.firmware) ? 65_535 : 32_768;
  const bytes = file.bytes.subarray(start, asked >= counterLimit ? undefined : start + asked);
  if (type === "3") unit.print(bytes);
  else if (type === "2") unit.print([...bytes].map((byte) => `${byte.toString(16).toUpperCase()} `).join(""));
  else unit.print(bytes.toString("latin1").replace(/[^ -~\r\n]/g, "."));
  if (!terminal.hasEndMarks) unit.print("\r\n");
  return true;
};

const write: Command = (terminal, name, offset) => {
  const file = terminal.unit.directory.file(name);
  if (!file) return fail(terminal, `Failed to open file ${name}`);
  let at = numberOr(offset, 0);
  if (at > file.size) return fail(terminal, `Error seeking to ${at}`);
  const ask = (): undefined => {
    terminal.unit.print("<");
    terminal.askLine((line) => {
      if (line === "") return terminal.prompt(true);
      const bytes = Buffer.from(line.length < 29 ? `${line}\n\r` : line, "latin1");
      file.write(bytes, at);
      at = Math.min(file.size, at + bytes.length);
      ask();
    });
  };
  return ask();
};

const rm: Command = (terminal, first, second = "") => {
  const { unit } = terminal;
  const name = first === "-rf" ? second : first;
  const entry = unit.directory.find(name);
  if (entry instanceof SimulatedDirectory && entry.entries.size > 0 && first !== "-rf") return false;
  if (entry) unit.directory.remove(name);
  if (entry || first === "-rf") return entry !== undefined;
  if (!isOld(terminal)) unit.directory = unit.card.root;
  const matching = [...unit.directory.entries].filter(
    ([, each]) => !(each instanceof SimulatedDirectory) && matches(each.name, name),
  );
  for (const [key] of matching) unit.directory.remove(key);
  terminal.printVerbose(`${matching.length} file(s) deleted\r\n`);
  return matching.length > 0;
};

const saved =
  (setting: "echo" | "verbose"): Command =>
  ({ unit }, word) => {
    if (word !== "on" && word !== "off") return false;
    unit.config[setting] = Number(word === "on");
    unit.saveConfig();
    return true;
  };

const help: Command = ({ unit }) => {
  const number = canRotate(unit.firmware) ? `Current FileNumber: ${unit.nextLogNumber}\r\n` : "";
  unit.print(`OpenLog v${unit.firmware}\r\n${number}${HELP}`);
  return true;
};

const WITH_ARGUMENT: Record<string, Command> = {
  read,
  write,
  rm,
  echo: saved("echo"),
  verbose: saved("verbose"),
  append: ({ unit }, name) => void unit.startLogging(name),
  new(terminal, name) {
    const { card, directory } = terminal.unit;
    const isMade = !directory.find(name) && card.open(directory, name) !== undefined;
    return isMade || fail(terminal, `Error creating file: ${name}`);
  },
  size(terminal, name) {
    const { unit } = terminal;
    const isFound = unit.directory.find(name) !== undefined;
    if (isFound) unit.print(String(unit.directory.file(name)?.size ?? 0));
    else terminal.printVerbose("-1");
    if (!terminal.hasEndMarks) unit.print("\r\n");
    return isFound;
  },
  md: (terminal, name) =>
    terminal.unit.card.makeDirectory(terminal.unit.directory, name) ||
    fail(terminal, `${isOld(terminal) ? "error" : "Error"} creating directory: ${name}`),
  cd(terminal, name) {
    const { unit } = terminal;
    const above = (isOld(terminal) && unit.directory.parent) || unit.card.root;
    const target = name === ".." ? above : unit.directory.find(name);
    if (!(target instanceof SimulatedDirectory))
      return isOld(terminal) && fail(terminal, `directory not found: ${name}`);
    unit.directory = target;
    return true;
  },
  eem(terminal, word) {
    terminal.hasEndMarks = word === "on";
    return word === "on" || word === "off";
  },
};

const WITHOUT_ARGUMENT: Record<string, Command> = {
  help,
  "?": help,
  baud: (terminal) => void baudMenu(terminal),
  set: (terminal) => void setMenu(terminal),
  sync: () => true,
  reset: ({ unit }) => void unit.powerOn(),
  ls(terminal, pattern = "*") {
    terminal.printVerbose("Volume is FAT16\r\n");
    terminal.unit.print(listing(terminal.unit.directory, pattern));
    return true;
  },
  init(terminal) {
    terminal.unit.directory = terminal.unit.card.root;
    terminal.printVerbose("Closing down file system\r\nFile system initialized\r\n");
    return true;
  },
  disk(terminal) {
    terminal.unit.print(
      "\nCard type: SDHC\r\nManufacturer ID: 3\r\nOEM ID: SD\r\nProduct: SU08G\n\rVersion: 8.0\r\n" +
        "Serial number: 67305985\r\nManufacturing date: 5/2020\r\n" +
        `Card Size: ${isOld(terminal) ? `${7948 * 1024} KB` : "7948 MB"}\r\n`,
    );
    return true;
  },
  pwd({ unit }) {
    unit.print("This command has been removed");
    return false;
  },
};

export function runCommand(terminal: Terminal, [name, ...words]: string[]): boolean | undefined {
  if (Object.hasOwn(WITH_ARGUMENT, name)) return !!words[0] && WITH_ARGUMENT[name](terminal, ...words);
  if (Object.hasOwn(WITHOUT_ARGUMENT, name)) return WITHOUT_ARGUMENT[name](terminal, ...words);
  return fail(terminal, `unknown command: ${name}`);
}
