import { badSetting, withDefault, type Reader } from "../../common/settings";
import { byteList, hex } from "../../common/values";

export const NOTATIONS = ["prefixed", "joined", "spaced", "plain"] as const;
export type Notation = (typeof NOTATIONS)[number];

/** The bytes of "B5 62", "b562", "0xB5, 0x62" or "\xb5\x62"; undefined for anything else. */
export function parseHex(text: string): number[] | undefined {
  const bytes: number[] = [];
  for (const group of text.split(/[\s,;:-]+|(?=\\x)/).filter(Boolean)) {
    const digits = group
      .replace(/^[0\\]x/i, "")
      .replace(/^[\da-f]$/i, (one) => (one === group ? one : `0${one}`));
    if (!/^[\da-f]+$/i.test(digits) || digits.length % 2 === 1) return undefined;
    for (let at = 0; at < digits.length; at += 2) bytes.push(parseInt(digits.slice(at, at + 2), 16));
  }
  return bytes.length > 0 ? bytes : undefined;
}

/** "none" gives no bytes, which turns the setting off on the board. */
export function bytes(least: 0 | 1, most: number): Reader<number[] | undefined> {
  return withDefault(undefined, (value, name) => {
    const list =
      typeof value !== "string" ? byteList(value) : /^\s*none\s*$/i.test(value) ? [] : parseHex(value);
    if (list && list.length >= least && list.length <= most) return list;
    throw badSetting(
      name,
      value,
      `1 to ${most} bytes in hexadecimal, such as "B5 62"${least ? "" : ', or "none"'}`,
    );
  });
}

export function writeBytes(list: ArrayLike<number>, notation: Notation): string {
  const pairs = Array.from(list, (byte) => hex(byte, 2));
  if (pairs.length === 0) return "";
  switch (notation) {
    case "prefixed":
      return pairs.map((pair) => `0x${pair}`).join(" ");
    case "joined":
      return `0x${pairs.join("")}`;
    case "spaced":
      return pairs.join(" ");
    case "plain":
      return pairs.join("").toLowerCase();
  }
}
