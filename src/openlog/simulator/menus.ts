import { canRotate, type Config } from "../config-file";
import type { Terminal } from "./terminal";

const MODE_NAMES = ["New file", "Append file", "Command", "Rotate"];
const MODE_REPLIES = ["New file logging", "Append file logging", "Command prompt", "Rotate logging"];

export function baudMenu(terminal: Terminal): void {
  const { unit } = terminal;
  unit.print(`\n\rCurrent rate: ${unit.baud} bps\r\nEnter new baud rate ('x' to exit):\r\n>`);
  terminal.askLine((line) => {
    const baud = parseInt(line);
    if (!(baud >= 300 && baud <= 1_000_000)) {
      unit.print(line.startsWith("x") ? "Exiting\r\n" : "Out of bounds\r\n");
      return terminal.prompt(true);
    }
    unit.config.baud = baud;
    unit.saveConfig();
    unit.halt(`Going to ${baud}bps\r\n`);
  }, 7);
}

export function setMenu(terminal: Terminal): void {
  const { unit } = terminal;
  const isNew = canRotate(unit.firmware);
  const finish = (reply: string, changes: Partial<Config> = {}): void => {
    Object.assign(unit.config, changes);
    unit.saveConfig();
    unit.print(`${reply}\r\n`);
    terminal.prompt(true);
  };
  const askNumber = (question: string, reply: string, name: keyof Config) => (): void => {
    const take = (text: string): void => {
      const value = Math.min(255, parseInt(text) || 0);
      finish(`\n\r${reply}: ${value}`, { [name]: value });
    };
    unit.print(`\n\r${question}: `);
    if (isNew) terminal.askLine(take);
    else terminal.askKey(take);
  };
  const resetNumber = (): void => {
    unit.nextLogNumber = 0;
    finish("New file number reset to zero");
  };
  const askEscape = (): void => {
    unit.print("Enter a new escape character: ");
    terminal.askKey((key) =>
      finish(`\n\rNew escape character: ${key.charCodeAt(0)}`, { escape: key.charCodeAt(0) }),
    );
  };
  type Choice = [label: string, act: () => void];
  const modes = MODE_REPLIES.slice(0, isNew ? 4 : 3);
  const countQuestion = "Enter number of escape characters to look for (0 to 255)";
  const choices: Choice[] = [
    ...modes.map((reply, mode): Choice => [reply, () => finish(reply, { mode })]),
    ["Reset new file number", resetNumber],
    ["New escape character", askEscape],
    [
      "Number of escape characters",
      askNumber(countQuestion, "Number of escape characters needed", "escapeCount"),
    ],
  ];
  if (isNew) {
    choices.push(["Rotate size", askNumber("Enter the size in MiB", "Size", "maxFileSize")]);
    choices.push(["Highest number", askNumber("Enter the highest number", "Number", "maxFileNumber")]);
  }
  const { mode, escape, escapeCount } = unit.config;
  unit.print(
    `\r\nSystem Configuration\r\nCurrent boot mode: ${MODE_NAMES[mode]}\r\n` +
      `Current escape character and amount: ${escape} x ${escapeCount}\r\n` +
      `${choices.map(([label], index) => `${index + 1}) ${label}\r\n`).join("")}x) Exit\r\n>`,
  );
  terminal.askKey((key) => {
    const chosen = /[1-9]/.test(key) ? choices.at(Number(key) - 1) : undefined;
    if (chosen) chosen[1]();
    else if (key === "x") finish("Exiting");
    else setMenu(terminal);
  });
}
