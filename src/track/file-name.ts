import { badSetting, text, type Reader } from "../common/settings";
import type { Position } from "../fix/position";

export type TimeZone = "local" | "utc";
export type Source = Pick<Position, "name" | "origin">;

const PLACEHOLDER = /\{(name|origin|date|time|year|month|day)\}/g;
const LONGEST_NAME_BYTES = 60;
/** File systems allow 255, and a number and an extension are still to come. */
const LONGEST_PART_BYTES = 230;

/** Folders are allowed, but nothing that leads out of the directory or that a FAT card cannot hold. */
export const fileTemplate: Reader<string> = (value, name) => {
  const template = text("{name}_{date}_{time}")(value, name);
  const parts = template.replace(PLACEHOLDER, "x").split("/");
  if (parts.every((part) => /^[^.]/.test(part) && !/[\p{Cc}\\:*?"<>|{}]/u.test(part))) return template;
  throw badSetting(
    name,
    value,
    'a name inside the directory, such as "{year}/{name}_{date}_{time}". No part may start with a dot, and the placeholders are {name}, {origin}, {date}, {time}, {year}, {month} and {day}',
  );
};

function shorten(words: string, bytes: number): string {
  const chars = [...words];
  while (Buffer.byteLength(chars.join("")) > bytes) chars.pop();
  return chars.join("");
}

function safeName(name: string): string {
  const words = name.replace(/[^\p{L}\p{M}\p{N}_]+/gu, "-").replace(/^-|-$/g, "");
  return shorten(words, LONGEST_NAME_BYTES) || "gnss";
}

/** Such as 2026-01-31T12:00:00, on the wall clock of the zone. */
export function wallClock(at: number, zone: TimeZone): string {
  const offset = zone === "utc" ? 0 : new Date(at).getTimezoneOffset() * 60_000;
  return new Date(at - offset).toISOString().slice(0, 19);
}

/** A path within the directory, without its extension. */
export function fileStem(template: string, { name, origin }: Source, at: number, zone: TimeZone): string {
  const [date, time] = wallClock(at, zone).split("T");
  const [year, month, day] = date.split("-");
  const needsOrigin = origin !== "receiver" && !template.includes("{origin}");
  const label = safeName(name) + (needsOrigin ? `-${origin}` : "");
  const values: Record<string, string> = {
    name: label,
    origin,
    date,
    time: time.replaceAll(":", ""),
    year,
    month,
    day,
  };
  return (
    template
      .replace(PLACEHOLDER, (_, key: string) => values[key])
      .split("/")
      // On Windows these names are devices, in every folder.
      .map((part) =>
        shorten(part, LONGEST_PART_BYTES).replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, "$1_"),
      )
      .join("/")
  );
}
