import { LONGEST_COMMAND } from "./paths";

/** Under the 32,767 that firmware 4.0 to 4.2 can count, and short, since a read cannot be interrupted. */
const STEP_BYTES = 8192;

export interface Read {
  command: string;
  /** What the command returns, which may begin before the wanted bytes and end after them. */
  start: number;
  length: number;
}

/** The next read for the bytes from `start` up to `end`, of a file of `size` bytes. */
export function planRead(name: string, start: number, end: number, size: number): Read {
  const commandFor = (from: number, length: number | "x"): string => `read ${name} ${from} ${length} 3`;
  const fits = (command: string): boolean => command.length <= LONGEST_COMMAND;
  const length = Math.min(end - start, STEP_BYTES);
  const canGoOn = start + length === end || fits(commandFor(start + length, "x"));
  if (fits(commandFor(start, length)) && canGoOn)
    return { command: commandFor(start, length), start, length };

  // A length that is no number means "to the end", and leaves the most digits for the start.
  const digits = LONGEST_COMMAND - commandFor(0, "x").length + 1;
  const from = Math.min(start, 10 ** digits - 1);
  return { command: commandFor(from, "x"), start: from, length: size - from };
}
