const { GnssError } = require("../../dist/src/common/errors");

function expect(isTrue, fault, evidence) {
  if (!isTrue) throw new Error(evidence === undefined ? fault : `${fault}: ${JSON.stringify(evidence)}`);
}

/** What `work` returns, or undefined if it refuses its input properly. */
function unlessRefused(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof GnssError && error.code !== "INTERNAL") return undefined;
    throw error;
  }
}

/** The path of the first value that would not survive JSON.stringify. */
function unsafePath(value) {
  if (typeof value === "number") return Number.isFinite(value) ? undefined : ` is ${value}`;
  if (typeof value === "bigint") return " is a BigInt";
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return undefined;
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const rest = unsafePath(value[key]);
    if (rest) return `.${key}${rest}`;
  }
  return undefined;
}

function expectJsonSafe(payload, name = "payload") {
  const path = unsafePath(payload);
  if (path) throw new Error(`Not safe for JSON: ${name}${path}`);
}

/** What holds for every position, whatever it was made from. */
function expectSoundPosition(position) {
  const { valid, mode, lat, lon, time, altEllipsoid = 0 } = position;
  expectJsonSafe(position);
  expect(time === undefined || /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(time), "Not a time", position);
  if (!valid) return expect(lat === undefined && lon === undefined, "A place without a fix", position);
  expect(mode !== "none" && Math.abs(lat) <= 90 && Math.abs(lon) <= 180, "Not a place", position);
  expect(lat !== 0 || lon !== 0, "An unfilled position", position);
  expect(altEllipsoid > -6e6, "The centre of the Earth", position);
}

const isNear = (a, b, degrees) => Math.abs(a.lat - b.lat) <= degrees && Math.abs(a.lon - b.lon) <= degrees;

module.exports = { expect, unlessRefused, expectJsonSafe, expectSoundPosition, isNear };
