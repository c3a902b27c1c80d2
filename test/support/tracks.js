const { execFileSync } = require("node:child_process");
const { readdirSync, readFileSync } = require("node:fs");
const { extname, join } = require("node:path");
const { TrackLogger } = require("../../dist/src/track/logger");

const START = Date.UTC(2026, 2, 15, 8);
const POINT_FORMATS = ["gpx", "kml", "kml-points", "geojson", "geojson-points", "csv"];

/** Second `index` of a ride to the north at 11.1 m/s. */
const ride = (index, changes) => ({
  name: "bike",
  origin: "receiver",
  valid: true,
  mode: "3d",
  time: new Date(START + index * 1000).toISOString(),
  lat: 47 + index / 1e4,
  lon: 8.5,
  alt: 400,
  speed: 11.12,
  accuracy: 2,
  ...changes,
});
const indexOf = ({ lat }) => Math.round((lat - 47) * 1e4);
const range = (count, from = 0) => Array.from({ length: count }, (_, index) => from + index);

/** A logger without Node-RED, which keeps its tracks and its record under `home`. */
function loggerIn(home, options, events) {
  const finished = [];
  const logger = new TrackLogger(
    {
      directory: join(home, "tracks"),
      indexPath: join(home, "files.jsonl"),
      format: "gpx",
      template: "{name}_{date}_{time}",
      timeZone: "utc",
      daily: true,
      maxFileBytes: Infinity,
      tripPauseMs: Infinity,
      keepMs: Infinity,
      keepBytes: Infinity,
      intervalMs: 0,
      distance: 0,
      syncMs: 5000,
      reportMs: 5000,
      ...options,
    },
    {
      trip() {},
      wrote() {},
      overflowed() {},
      guard: (work) => work(),
      finished: (file) => finished.push(file),
      ...events,
    },
  );
  const log = (positions) => positions.forEach((position) => logger.position(position, START));
  return Object.assign(logger, { finished, log });
}

const filesIn = (directory) =>
  readdirSync(directory)
    .sort()
    .map((name) => join(directory, name));

const place = ([lon, lat]) => ({ lat: Number(lat), lon: Number(lon) });

function groupBy(items, segmentOf, placeOf) {
  const segments = [];
  for (const item of items) (segments[segmentOf(item) - 1] ??= []).push(placeOf(item));
  return segments;
}

/** A file's segments, read without the code under test. Well-formed XML is for xmllint to judge. */
function segmentsIn(path) {
  const text = readFileSync(path, "utf8");
  const within = (tag, pattern, read) =>
    text
      .split(tag)
      .slice(1)
      .map((part) => [...part.matchAll(pattern)].map(read));
  if (extname(path) === ".gpx")
    return within("<trkseg>", /lat="(.*?)" lon="(.*?)"/g, ([, lat, lon]) => place([lon, lat]));
  if (text.includes("<gx:Track>"))
    return within("<gx:Track>", /<gx:coord>(.*?)</g, ([, all]) => place(all.split(" ")));
  if (text.includes("<Folder>"))
    return within("<Folder>", /<coordinates>(.*?)</g, ([, tuple]) => place(tuple.split(",")));
  if (extname(path) === ".kml")
    return [...text.matchAll(/<coordinates>([^<]*)</g)].map(([, all]) =>
      all
        .trim()
        .split(/\s+/)
        .map((tuple) => place(tuple.split(","))),
    );
  if (extname(path) === ".csv") {
    const rows = text
      .split("\n")
      .slice(1)
      .filter(Boolean)
      .map((row) => row.split(","));
    if (rows.some((row) => row.length < 14) || !text.endsWith("\n"))
      throw new Error(`${path} has a broken row`);
    return groupBy(
      rows,
      (row) => row[11],
      (row) => place([row[2], row[1]]),
    );
  }
  const { features } = JSON.parse(text);
  return features[0].geometry.type === "Point"
    ? groupBy(
        features,
        ({ properties }) => properties.segment,
        ({ geometry }) => place(geometry.coordinates),
      )
    : features.map(({ geometry }) => geometry.coordinates.map(place));
}

const indicesIn = (path) => segmentsIn(path).flat().map(indexOf);

/** Throws unless every XML file among `paths` is well-formed. */
function lint(xmllint, paths) {
  const xml = paths.filter((path) => /\.(gpx|kml)$/.test(path));
  if (xml.length > 0) execFileSync(xmllint, ["--noout", "--nonet", ...xml]);
}

module.exports = { START, POINT_FORMATS, ride, range, loggerIn, filesIn, segmentsIn, indicesIn, lint };
