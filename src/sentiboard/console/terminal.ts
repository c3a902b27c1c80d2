/* eslint-disable no-control-regex */

// Control sequences; window titles; then the short ones. Each may be cut off by the end of the text.
const ESCAPES = /\x1b(?:\[[0-?]*[ -/]*(?:[@-~]|$)|\][^\x07\x1b\n]*(?:\x07|\x1b\\)?|[ -/]*(?:[0-~]|$))/g;

/** What a VT100 would show, as lines that end in "\n". */
export function plainText(output: string): string {
  const shown: string[] = [];
  for (const char of output.replace(ESCAPES, "").replace(/\r+\n|\n\r(?!\n)|\r/g, "\n")) {
    if (char === "\b") {
      if (shown.at(-1) !== "\n") shown.pop();
    } else if (!/[\x00-\x08\x0b-\x1f\x7f-\x9f]/.test(char)) shown.push(char);
  }
  return shown.join("");
}

export function withoutEcho(text: string, command: string): string {
  const [first, ...rest] = text.trim().split("\n");
  return first.trim() === command ? rest.join("\n").trim() : text.trim();
}
