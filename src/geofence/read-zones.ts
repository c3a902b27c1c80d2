// Checks GeoJSON from a flow, a message or a file. The dialog uses this file too.
import { GnssError, messageOf, quote } from "../common/errors";
import { isBlank, numberHint } from "../common/settings";
import { decodeText } from "../common/text";
import { isList, isRecord, known, numberWithin } from "../common/values";
import type { Corner, Geometry, Ring, Zone } from "./zone";

export const LONGEST_NAME = 200;
export const LARGEST_RADIUS = 10_000_000;
export const LONGEST_DWELL = 31_536_000;

const WRONG_NESTING =
  "its coordinates are empty or wrongly nested. A Point has [lon, lat], and a Polygon has [[[lon, lat], …]].";

const EXAMPLE =
  '{"type": "Feature", "properties": {"name": "Home", "radius": 100}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}';

type Members = Record<string, unknown>;

const bad = (message: string): GnssError => new GnssError("BAD_ZONE", message);

/** Every feature must be a zone with a name of its own. */
export function readZones(given: unknown): Zone[] {
  const names = new Set<string>();
  return featuresIn(given).map((feature, index) => {
    const name = nameOf(feature);
    if (name === undefined) throw bad(`Zone ${index + 1} has no name. Give it one in properties.name.`);
    if (names.has(name))
      throw bad(`Two zones are called ${quote(name)}. Rename one, or join them in a MultiPolygon.`);
    names.add(name);
    return readZone(feature, name);
  });
}

/** For a file from another program: makes up names that are not `taken`, and lists what is no zone. */
export function importZones(
  given: unknown,
  taken: ReadonlySet<string> = new Set(),
): { zones: Zone[]; problems: string[] } {
  const names = new Set<string>();
  const zones: Zone[] = [];
  const problems: string[] = [];
  for (const [index, feature] of featuresIn(given).entries()) {
    try {
      const zone = readZone(
        feature,
        freeName(nameOf(feature) ?? freeName(`Zone ${index + 1}`, taken), names),
      );
      names.add(zone.properties.name);
      zones.push(zone);
    } catch (error) {
      problems.push(messageOf(error));
    }
  }
  return { zones, problems };
}

export function freeName(wanted: string, taken: ReadonlySet<string>): string {
  let name = wanted;
  for (let count = 2; taken.has(name); count++) name = `${wanted} (${count})`;
  return name;
}

/** Text or a number as a zone's name. Names that look the same are made the same. */
export function zoneName(given: unknown): string | undefined {
  if (typeof given !== "string" && typeof given !== "number") return undefined;
  return (
    String(given)
      .replace(/\p{Cc}+/gu, " ")
      .trim()
      .normalize() || undefined
  );
}

function parse(given: string | Uint8Array): unknown {
  const text = (typeof given === "string" ? given : decodeText(given)).trim();
  if (text === "") throw bad("The text or file is empty. Give a GeoJSON FeatureCollection.");
  if (text.startsWith("<") || text.startsWith("PK"))
    throw bad("This is not GeoJSON. If it is KML, GPX or a shapefile, convert it to GeoJSON first.");
  if (typeof given !== "string" && text.includes("\ufffd"))
    throw bad("The file is not in UTF-8, so its names cannot be read. Save it as UTF-8.");
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      // GDAL and others also write one feature on each line.
      return text.split(/\s*[\r\n]\s*/).map((line): unknown => JSON.parse(line.replace("\x1e", "")));
    } catch {
      throw bad(`The zones are not valid JSON (${messageOf(error)}). Correct the text, or export it again.`);
    }
  }
}

function featuresIn(given: unknown): Members[] {
  const value = typeof given === "string" || given instanceof Uint8Array ? parse(given) : given;
  const list = isRecord(value) ? (value.features ?? [value]) : value;
  if (!isList(list))
    throw bad(`The zones are ${quote(value)}. Give a GeoJSON FeatureCollection, or one Feature.`);
  return Array.from(list, (item, index) => {
    if (isRecord(item) && "geometry" in item) return item;
    if (isRecord(item) && "coordinates" in item) return { geometry: item, properties: item.properties };
    throw bad(`Zone ${index + 1} has no geometry. Give a GeoJSON Feature, such as ${EXAMPLE}.`);
  });
}

/** Map programs write `Name` or `NAME` as often as `name`. */
function propertyOf({ properties }: Members, wanted: string): unknown {
  if (!isRecord(properties)) return undefined;
  const key = Object.keys(properties).find((each) => each.trim().toLowerCase() === wanted);
  return properties[wanted] ?? (key && properties[key]);
}

function nameOf(feature: Members): string | undefined {
  return (
    zoneName(propertyOf(feature, "name")) ?? zoneName(propertyOf(feature, "title")) ?? zoneName(feature.id)
  );
}

function readZone(feature: Members, name: string): Zone {
  try {
    if (name.length > LONGEST_NAME) throw bad(`its name is too long. Use up to ${LONGEST_NAME} characters.`);
    const geometry = readGeometry(feature.geometry);
    const [radius, dwell] = [propertyOf(feature, "radius"), propertyOf(feature, "dwell")];
    const properties = known({
      ...ownProperties(feature.properties),
      name,
      radius: geometry.type === "Point" ? readRadius(radius) : undefined,
      dwell: isBlank(dwell) ? undefined : amount(dwell, "dwell", 0, LONGEST_DWELL, "seconds"),
    });
    return { type: "Feature", properties, geometry };
  } catch (error) {
    throw bad(`Zone ${quote(name)}: ${messageOf(error)}`);
  }
}

function ownProperties(properties: unknown): Members {
  if (!isRecord(properties)) return {};
  const own = Object.entries(properties).filter(([key]) => !/^\s*(name|radius|dwell)\s*$/i.test(key));
  try {
    return JSON.parse(JSON.stringify(Object.fromEntries(own))) as Members;
  } catch {
    throw bad("its properties cannot be saved as JSON. Use text, numbers, lists and plain objects.");
  }
}

function readRadius(given: unknown): number {
  if (isBlank(given)) throw bad("it is a Point without a radius. Give properties.radius in metres.");
  return amount(given, "radius", 0.01, LARGEST_RADIUS, "metres");
}

function amount(given: unknown, name: string, min: number, max: number, unit: string): number {
  const value = numberWithin(given, min, max);
  if (value !== undefined) return value;
  throw bad(`its ${name} is ${quote(given)}. Give ${unit} from ${min} to ${max}${numberHint(given)}.`);
}

function readGeometry(given: unknown): Geometry {
  const { type, coordinates } = isRecord(given) ? given : ({} as Members);
  const readPolygon = (rings: unknown): Ring[] => listOf(rings).map(readRing);
  switch (typeof type === "string" && type.trim().toLowerCase()) {
    case "point":
      return { type: "Point", coordinates: readCorner(coordinates) };
    case "polygon":
      return { type: "Polygon", coordinates: readPolygon(coordinates) };
    case "multipolygon":
      return { type: "MultiPolygon", coordinates: listOf(coordinates).map(readPolygon) };
    default:
      throw bad(
        `its geometry is ${quote(type ?? given)}. Use a Polygon, a MultiPolygon, or a Point with a radius.`,
      );
  }
}

function listOf(given: unknown): unknown[] {
  if (isList(given) && given.length > 0) return [...given];
  throw bad(WRONG_NESTING);
}

function readRing(given: unknown): Ring {
  const ring = listOf(given).map(readCorner);
  if (new Set(ring.map(String)).size < 3) throw bad("it has too few corners. Give at least three.");
  return String(ring[0]) === String(ring.at(-1)) ? ring : [...ring, [...ring[0]]];
}

function readCorner(given: unknown): Corner {
  const [first, second] = listOf(given);
  if (isList(first)) throw bad(WRONG_NESTING);
  // Web maps count on past 180° when they are moved across it.
  const [lon, lat] = [numberWithin(first, -540, 540), numberWithin(second, -90, 90)];
  if (lon !== undefined && lat !== undefined) return [lon, lat];
  throw bad(
    `[${quote(first)}, ${quote(second)}] is not a place. Give the longitude and then the latitude, ` +
      `in degrees of WGS 84 (EPSG:4326)${numberHint(first) || numberHint(second)}.`,
  );
}
