import { GnssError, quote } from "../common/errors";
import { isList, isRecord } from "../common/values";
import {
  isPlausible,
  isPlausibleIonosphere,
  termsFrom,
  type Broadcast,
  type Findings,
  type IonosphereBroadcast,
} from "./broadcast";

const FORMAT = "gnss-ephemerides";
const VERSION = 1;
/** Several times what a full store holds. */
const MAX_ENTRIES = 100_000;

export interface EphemerisExport extends Required<Findings> {
  format: typeof FORMAT;
  version: typeof VERSION;
}

export function writeExport(findings: Required<Findings>): EphemerisExport {
  return { format: FORMAT, version: VERSION, ...structuredClone(findings) };
}

/** Throws unless all of it is sound. */
export function readExport(data: unknown): Required<Findings> {
  if (!isRecord(data) || data.format !== FORMAT) {
    throw refusal(`Expected exported ephemerides, not ${quote(data)}. Give the object that export() made.`);
  }
  if (data.version !== VERSION) {
    throw refusal(
      `These ephemerides are in version ${quote(data.version)} of the format, and this package reads version ${VERSION}. Use the same release on both sides.`,
    );
  }
  return {
    ephemerides: readList(data, "ephemerides", readEphemeris),
    ionosphere: readList(data, "ionosphere", readIonosphere),
  };
}

const refusal = (message: string): GnssError => new GnssError("BAD_EPHEMERIS", message);
const numberOf = (value: unknown): number => (typeof value === "number" ? value : NaN);

function readList<T>(
  data: Record<string, unknown>,
  name: string,
  read: (entry: Record<string, unknown>) => T | undefined,
): T[] {
  const list = data[name];
  if (!isList(list) || list.length > MAX_ENTRIES) {
    throw refusal(
      `"${name}" must be a list of at most ${MAX_ENTRIES} entries. Export the ephemerides again.`,
    );
  }
  return Array.from(list, (entry, index) => {
    const result = isRecord(entry) ? read(entry) : undefined;
    if (result) return result;
    throw refusal(`${name}[${index}] has a missing or impossible value. Export the ephemerides again.`);
  });
}

function readEphemeris(entry: Record<string, unknown>): Broadcast | undefined {
  if (typeof entry.healthy !== "boolean") return undefined;
  const set: Broadcast = {
    gnssId: numberOf(entry.gnssId),
    svId: numberOf(entry.svId),
    toe: numberOf(entry.toe),
    toc: numberOf(entry.toc),
    sentAt: numberOf(entry.sentAt ?? entry.toe),
    healthy: entry.healthy,
    validBefore: numberOf(entry.validBefore),
    validAfter: numberOf(entry.validAfter),
    ...termsFrom((term) => numberOf(entry[term])),
  };
  if (entry.fnav === true) set.fnav = true;
  return isPlausible(set) ? set : undefined;
}

function readIonosphere({
  gnssId,
  sentAt,
  alpha,
  beta,
}: Record<string, unknown>): IonosphereBroadcast | undefined {
  if (!isList(alpha) || !isList(beta)) return undefined;
  const model = {
    gnssId: numberOf(gnssId),
    sentAt: numberOf(sentAt),
    alpha: alpha.map(numberOf),
    beta: beta.map(numberOf),
  };
  return isPlausibleIonosphere(model) ? model : undefined;
}
