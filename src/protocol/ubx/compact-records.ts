import { isList } from "../../common/values";
import {
  COMPACT_SYSTEMS,
  hasDopplerBits,
  readRecords,
  type CompactLayout,
  type CompactRecord,
} from "./compact-layouts";
import { checkNames } from "./compile-encoder";
import { badField, numberOf, unscale } from "./numbers";
import type { CustomField } from "./schema";

type BitField = [width: number, value: number];

/** The `svs` of a compact message, beside its `payload`. */
export function compactRecords(layout: CompactLayout): CustomField<CompactRecord[]> {
  return {
    kind: "custom",
    readingOf: "payload",
    description: describe(layout),
    decode: (bytes) => readRecords(layout, bytes),
    encode: (value, name) => writeRecords(layout, value ?? [], name),
  };
}

function namesOf({ system, code }: CompactLayout): string[] {
  return [...(system ? ["gnssId"] : []), "svId", ...(code ? ["codePhaseChips"] : []), "dopplerHz"];
}

function describe(layout: CompactLayout): string {
  const { records, code, doppler } = layout;
  return [
    `up to ${records} of \`{ ${namesOf(layout).join(", ")} }\`, read from \`payload\` by an [unofficial layout](../compact.md#decoding).`,
    ...(code ? [`The code phase has steps of 1/${code.stepsPerChip} chip.`] : []),
    `The first ${doppler.lastRecord} have a Doppler, above the first one's, in steps of ${doppler.stepHz} Hz`,
  ].join(" ");
}

function writeRecords(layout: CompactLayout, given: unknown, name: string): Buffer {
  if (!isList(given) || given.length > layout.records)
    throw badField(name, given, `an array of ${layout.records} entries at most`);
  const fields: BitField[] = [[layout.unknownBits ?? 0, 0]];
  let firstSystem = 0;
  given.forEach((entry, index) => {
    const path = `${name}[${index}]`;
    const record = checkNames(entry, path, namesOf(layout));
    const system = COMPACT_SYSTEMS.indexOf(numberOf(record.gnssId ?? 0));
    if (system < 0) throw badField(`${path}.gnssId`, record.gnssId, `one of ${COMPACT_SYSTEMS.join(", ")}`);
    if (index === 0) firstSystem = system;
    if (layout.system === "message" && system !== firstSystem)
      throw badField(`${path}.gnssId`, record.gnssId, "the same in all entries");
    if (layout.system === "message" && index === 0) fields.push([2, system]);
    const own: BitField[] = [
      [layout.system === "record" ? 2 : 0, system],
      ...fieldsOf(layout, record, index, path),
    ];
    const isZero = own.every(([width, value]) => width === 0 || value === 0);
    if (isZero && (layout.code || index > 0 || given.length === 1))
      throw badField(path, entry, "more than satellite 1 with zeros, which marks the end of the list");
    fields.push(...own);
  });
  return bytesOfFields(fields, layout.bytes);
}

function fieldsOf(
  layout: CompactLayout,
  record: Record<string, unknown>,
  index: number,
  path: string,
): BitField[] {
  const { svIdBits, code, doppler } = layout;
  const svId = numberOf(record.svId);
  if (!Number.isInteger(svId) || svId < 1 || svId > 2 ** svIdBits)
    throw badField(`${path}.svId`, record.svId, `a whole number from 1 to ${2 ** svIdBits}`);
  const fields: BitField[] = [[svIdBits, svId - 1]];
  const add = (key: string, width: number, scale: number, unit: string): number =>
    fields.push([width, unscale(record[key] ?? 0, `${path}.${key}`, { width, scale, unit })]);
  if (code) add("codePhaseChips", code.bits, 1 / code.stepsPerChip, "chips");
  if (hasDopplerBits(layout, index)) add("dopplerHz", doppler.bits, doppler.stepHz, "Hz");
  else if (numberOf(record.dopplerHz ?? 0) !== 0) {
    const expected =
      index === 0 ? "0, since the others count from it" : "left out, since this entry has no room for it";
    throw badField(`${path}.dopplerHz`, record.dopplerHz, expected);
  }
  return fields;
}

/** Most significant bit first, and filled up with zeros. */
function bytesOfFields(fields: BitField[], size: number): Buffer {
  const bytes = Buffer.alloc(size);
  let position = 0;
  for (const [width, value] of fields) {
    for (let bit = width - 1; bit >= 0; bit--, position++)
      bytes[position >> 3] |= ((value >> bit) & 1) << (7 - (position & 7));
  }
  return bytes;
}
