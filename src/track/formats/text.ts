/** Never with an exponent, which XML's decimals do not allow. Empty for a value that is not known. */
export function decimal(value: number | undefined, places: number): string {
  if (value === undefined) return "";
  const text = value
    .toFixed(places)
    .replace(/(\.\d*?)0+$/, "$1")
    .replace(/\.$/, "");
  return text === "-0" ? "0" : text;
}

/** A tenth of a millimetre, which keeps all that an RTK receiver gives. */
export const degrees = (value: number): string => decimal(value, 9);

/** Without line breaks, and without the characters that XML and UTF-8 cannot hold. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu, " ");
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

export function xmlText(text: string): string {
  return oneLine(text).replace(/[&<>"]/g, (char) => ENTITIES[char]);
}

/** Nothing for empty content. */
export function element(name: string, content = ""): string {
  return content && `<${name}>${content}</${name}>`;
}

/** An apostrophe keeps a spreadsheet from running a formula, also where it splits cells at semicolons. */
export function csvText(text: string): string {
  const inert = oneLine(text).replace(/(^|;)(?=[\s"]*[=+\-@])/g, "$1'");
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
