import { hex } from "../src/common/values";
import { RTCM_MESSAGES } from "../src/protocol/rtcm3/catalogue";
import * as rtcm from "../src/protocol/rtcm3/schema";
import { UBX_MESSAGES, type Entry } from "../src/protocol/ubx/catalogue";
import { allKeys, formatKeyId, type ConfigKey } from "../src/protocol/ubx/keys/keys";
import {
  REST,
  type Bits,
  type Count,
  type Direction,
  type Field,
  type Fields,
  type Layout,
} from "../src/protocol/ubx/schema";

type Row = string[];

const DIRECTIONS: Record<Direction, string> = {
  output: "From the receiver",
  input: "To the receiver",
  both: "To and from the receiver",
  poll: "Poll",
};

const notice = (folder: string): string =>
  `<!-- Generated from src/protocol/${folder}/ by \`npm run docs\`. Edit the tables there. -->`;
const pageOf =
  (folder: string) =>
  (title: string, ...parts: string[]): string =>
    `${[notice(folder), `# ${title}`, ...parts].join("\n\n")}\n`;
const page = pageOf("ubx");
const code = (text: string): string => `\`${text}\``;

function table(head: Row, rows: Row[]): string {
  const line = (cells: Row): string =>
    `| ${head.map((_, i) => (cells[i] ?? "").replaceAll("|", "\\|")).join(" | ")} |`;
  return [head, head.map(() => "---"), ...rows].map(line).join("\n");
}

function groupBy<T extends { name: string }>(items: T[], part: number): [string, T[]][] {
  const groups = new Map<string, T[]>();
  for (const item of items.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
    const name = item.name.split("-")[part];
    groups.set(name, [...(groups.get(name) ?? []), item]);
  }
  return [...groups];
}

function scaleText(scale?: number): string {
  if (scale === undefined) return "";
  const power = Math.log2(scale);
  if (Number.isInteger(power) && power < -2) return `2^${power}`;
  const rounded = Number(scale.toPrecision(12));
  return rounded < 1e-3 ? rounded.toExponential() : String(rounded);
}

function countText(count: Count): string {
  return count === REST ? "as many as fit" : typeof count === "number" ? String(count) : code(count);
}

function bitRows(path: string, bits: Bits): Row[] {
  return Object.entries(bits).map(([name, part]) => {
    if (typeof part === "number") return [code(`${path}.${name}`), "boolean", "", "", `bit ${part}`];
    const place = `bits ${part.shift} to ${part.shift + part.width - 1}`;
    return [
      code(`${path}.${name}`),
      part.signed ? "signed" : "unsigned",
      part.unit ?? "",
      scaleText(part.scale),
      place,
    ];
  });
}

function fieldRows(path: string, field: Exclude<Field, { kind: "tail" }>): Row[] {
  switch (field.kind) {
    case "number":
      return [
        [
          code(path),
          field.type,
          field.unit ?? "",
          scaleText(field.scale),
          field.equals === undefined ? "" : `always ${field.equals}`,
        ],
      ];
    case "bits":
      return [[code(path), `X${field.size}`], ...bitRows(path, field.bits)];
    case "text":
      return [[code(path), "text", "", "", `characters: ${countText(field.length)}`]];
    case "reserved":
      return [];
    case "struct":
      return rowsOf(field.fields, `${path}.`);
    case "list":
      return [
        [code(path), "array", "", "", `entries: ${countText(field.count)}`],
        ...fieldRows(`${path}[]`, field.element),
      ];
    case "custom":
      return [[code(path), "", "", "", field.description]];
  }
}

function rowsOf(fields: Fields, prefix = ""): Row[] {
  const optional = ([name, type, unit = "", scale = "", note]: Row): Row => [
    name,
    type,
    unit,
    scale,
    note ? `${note}; may be absent` : "may be absent",
  ];
  return Object.entries(fields).flatMap(([name, field]) =>
    field.kind === "tail" ? rowsOf(field.fields, prefix).map(optional) : fieldRows(prefix + name, field),
  );
}

function layoutSection({ direction, fields }: Layout): string {
  const rows = rowsOf(fields);
  if (rows.length === 0) return `${DIRECTIONS[direction]}: no fields.`;
  return `${DIRECTIONS[direction]}:\n\n${table(["Field", "Type", "Unit", "Step", "Notes"], rows)}`;
}

function classPage(name: string, entries: Entry[]): string {
  return page(
    `UBX-${name} messages`,
    "The [index](README.md) explains the columns.",
    table(
      ["Message", "Class and id", "Content"],
      entries.map(({ name, classId, id, title }) => [
        `[${name}](#${name.toLowerCase()})`,
        `0x${hex(classId, 2)} 0x${hex(id, 2)}`,
        title,
      ]),
    ),
    ...entries.flatMap((entry) => [
      `## ${entry.name}`,
      `${entry.title}.`,
      ...entry.layouts.map(layoutSection),
    ]),
  );
}

function keyRow({ name, id, type, scale, unit = "", constants = {} }: ConfigKey): Row {
  const values = Object.entries(constants).map(([constant, value]) => `${code(constant)} = ${value}`);
  return [code(name), formatKeyId(id), type, scaleText(scale), unit, values.join(", ")];
}

function keysPage(): string {
  return page(
    "Configuration keys",
    "A key's value is given and shown as the receiver holds it: multiply it by the scale to get the unit.\n" +
      "A constant's name may stand for its value. Type L is a boolean, E a choice and X a bit mask.",
    ...groupBy(allKeys(), 1).flatMap(([group, keys]) => [
      `## CFG-${group}`,
      table(["Key", "Id", "Type", "Scale", "Unit", "Constants"], keys.map(keyRow)),
    ]),
  );
}

function rtcmRows(path: string, field: rtcm.Field): Row[] {
  if (field.kind === "reserved") return [];
  if (field.kind === "cells") {
    const entry = (name: string): string => code(`${path}[].${name}`);
    return [
      [code(path), "array", "", "", "an entry for each signal of each satellite"],
      [entry("svId"), "", "", "", "as in RINEX, but SBAS has its PRN"],
      [entry("signalId")],
      [entry("signal"), "text", "", "", "the RINEX code, such as 1C; may be absent"],
      ...Object.entries(field.sums).map(([name, { unit }]) => [entry(name), "", unit, "", "may be absent"]),
      ...rtcm.plainColumns(field).flatMap(([name, column]) => rtcmRows(`${path}[].${name}`, column)),
    ];
  }
  const notes = [field.note, rtcm.mayBeAbsent(field) && "may be absent"].filter(Boolean).join("; ");
  if (field.kind !== "number")
    return [[code(path), field.kind === "flag" ? "boolean" : "text", "", "", notes]];
  return [
    [code(path), `${field.width} bits, ${field.type}`, field.unit ?? "", scaleText(field.scale), notes],
  ];
}

function rtcmPage(): string {
  // Most systems' observations have the same fields, and share a section.
  const sections = new Map<string, string[]>();
  for (const [number, { title, fields }] of RTCM_MESSAGES) {
    const rows = Object.entries(fields).flatMap(([name, field]) => rtcmRows(name, field));
    const text = table(["Field", "Type", "Unit", "Step", "Notes"], rows);
    sections.set(text, [...(sections.get(text) ?? []), `${number}: ${title}`]);
  }
  return pageOf("rtcm3")(
    "RTCM 3 messages",
    "Every message also has `number`. A decoded field is already in its unit, and the step is its resolution.\n" +
      "[NMEA and RTCM 3](../nmea.md#rtcm-3) says what other messages give.",
    ...[...sections].flatMap(([text, titles]) => [
      `## ${titles.map((title) => title.split(":")[0]).join(", ")}`,
      titles.map((title) => `- ${title}`).join("\n"),
      text,
    ]),
  );
}

/** The text of each page of docs/reference/, by file name. */
export function referencePages(): Record<string, string> {
  const classes = groupBy([...UBX_MESSAGES.values()], 0);
  const fileOf = (name: string): string => `ubx-${name.toLowerCase()}.md`;
  const index = page(
    "Reference",
    table(
      ["Page", "Entries"],
      [
        ...classes.map(([name, entries]) => [`[UBX-${name}](${fileOf(name)})`, String(entries.length)]),
        ["[Configuration keys](config-keys.md)", String(allKeys().length)],
        ["[RTCM 3](rtcm3.md)", String(RTCM_MESSAGES.size)],
      ],
    ),
    "A decoded field is already in its unit, and the step is its resolution. The type is the form on the wire:\n" +
      "U is unsigned, I signed, R floating-point and X a bit field, followed by the size in bytes.\n" +
      "Reserved fields are left out. [Decoding and encoding](../decoding.md) has examples.",
  );
  return {
    "README.md": index,
    "config-keys.md": keysPage(),
    "rtcm3.md": rtcmPage(),
    ...Object.fromEntries(classes.map(([name, entries]) => [fileOf(name), classPage(name, entries)])),
  };
}
