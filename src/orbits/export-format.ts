import { GnssError, quote } from "../common/errors";
import { isList, isRecord } from "../common/values";
import {
  glonassTermsFrom,
  isPlausible,
  isPlausibleIonosphere,
  termsFrom,
  type Broadcast,
  type Findings,
  type GlonassBroadcast,
  type IonosphereBroadcast,
  type KeplerBroadcast,
} from "./broadcast";
import { isGlonass } from "./ephemeris";

const FORMAT = "gnss-ephemerides";
const VERSION = 1;
/** Several times what a full store holds. */
const MAX_ENTRIES = 100_000;

export interface EphemerisExport {
  format: typeof FORMAT;
  version: typeof VERSION;
  ephemerides: KeplerBroadcast[];
  ionosphere: IonosphereBroadcast[];
  /** Release 0.1.0 passes over a list that it does not know, but would refuse these sets among the others. */
  glonass?: GlonassBroadcast[];
}

export function writeExport(findings: Required<Findings>): EphemerisExport {
  const { ephemerides, ionosphere } = structuredClone(findings);
  const glonass = ephemerides.filter((set): set is GlonassBroadcast => isGlonass(set));
  return {
    format: FORMAT,
    version: VERSION,
    ephemerides: ephemerides.filter((set): set is KeplerBroadcast => !isGlonass(set)),
    ionosphere,
    ...(glonass.length > 0 && { glonass }),
  };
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
    ephemerides: [
      ...readList(data, "ephemerides", readEphemeris),
      ...(data.glonass === undefined ? [] : readList(data, "glonass", readGlonass)),
    ],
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

function readGlonass(entry: Record<string, unknown>): Broadcast | undefined {
  if (typeof entry.healthy !== "boolean") return undefined;
  const set: Broadcast = {
    gnssId: numberOf(entry.gnssId),
    svId: numberOf(entry.svId),
    toe: numberOf(entry.toe),
    sentAt: numberOf(entry.sentAt ?? entry.toe),
    healthy: entry.healthy,
    validBefore: numberOf(entry.validBefore),
    validAfter: numberOf(entry.validAfter),
    ...glonassTermsFrom((term) => numberOf(entry[term])),
  };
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
