// Checksums and positions, worked out without the code under test.
const { readdirSync } = require("node:fs");
const { splitFrames } = require("../support/frames");
const { capture, capturePath } = require("../support/needs");
const { mutate, TEXT } = require("./mutate");

function fletcher(bytes, from, to) {
  let [a, b] = [0, 0];
  for (let at = from; at < to; at++) b = (b + (a += bytes[at])) & 0xff;
  return (a & 0xff) | (b << 8);
}

function xor(bytes, from, to) {
  let sum = 0;
  for (let at = from; at < to; at++) sum ^= bytes[at];
  return sum;
}

const CRC_STEPS = Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
  return crc;
});

function crc24(bytes, to) {
  let crc = 0;
  for (let at = 0; at < to; at++) crc = ((crc << 8) & 0xffffff) ^ CRC_STEPS[(crc >> 16) ^ bytes[at]];
  return crc;
}

const PROTOCOLS = {
  ubx: {
    isSound: (raw) => fletcher(raw, 2, raw.length - 2) === raw.readUInt16LE(raw.length - 2),
    mutated(raw, dice, changes) {
      const payload = mutate(raw.subarray(6, -2), dice, changes);
      const frame = Buffer.concat([raw.subarray(0, 6), payload, raw.subarray(-2)]);
      frame.writeUInt16LE(payload.length, 4);
      frame.writeUInt16LE(fletcher(frame, 2, frame.length - 2), frame.length - 2);
      return frame;
    },
  },
  nmea: {
    isSound(raw) {
      const star = raw.lastIndexOf(0x2a);
      return xor(raw, 1, star) === parseInt(raw.toString("latin1", star + 1, star + 3), 16);
    },
    mutated(raw, dice) {
      const body = mutate(raw.subarray(1, raw.lastIndexOf(0x2a)), dice, TEXT);
      const sum = xor(body, 0, body.length).toString(16).padStart(2, "0");
      return Buffer.from(`$${body.toString("latin1")}*${sum}\r\n`, "latin1");
    },
  },
  rtcm3: {
    isSound: (raw) => crc24(raw, raw.length) === 0,
    mutated(raw, dice) {
      const payload = mutate(raw.subarray(3, -3), dice).subarray(0, 1023);
      const frame = Buffer.concat([raw.subarray(0, 3), payload, raw.subarray(-3)]);
      frame.writeUInt16BE(payload.length, 1);
      frame.writeUIntBE(crc24(frame, frame.length - 3), frame.length - 3, 3);
      return frame;
    },
  },
};

/** Most get a right length and checksum, so that the change reaches what lies behind the framer. */
const damaged = ({ protocol, raw }, dice) =>
  dice.chance(85) ? PROTOCOLS[protocol].mutated(raw, dice) : mutate(raw, dice);

/** The frames of one protocol in each capture of these folders. */
function capturedFrames(test, protocol, folders = ["mixed", "receivers", "timing", "tracks"]) {
  return folders.flatMap((folder) =>
    readdirSync(capturePath(test, folder))
      .sort()
      .map((name) => splitFrames(capture(test, `${folder}/${name}`).subarray(0, 200_000)))
      .map((frames) => frames.filter((frame) => frame.protocol === protocol)),
  );
}

/** For each message name, runs of `length` neighbouring frames that start with it. */
function runsByName(captures, length) {
  const runs = new Map();
  for (const frames of captures) {
    frames.forEach(({ name }, index) => {
      if (!runs.has(name)) runs.set(name, []);
      runs.get(name).push(frames.slice(index, index + length));
    });
  }
  return runs;
}

const degreesAt = (raw, at) => ({ lon: raw.readInt32LE(6 + at) / 1e7, lat: raw.readInt32LE(10 + at) / 1e7 });

/** Geocentric, so within 0.2° of the latitude for a point near the surface. */
function directionAt(raw, at, hundredthsAt) {
  const [x, y, z] = [0, 1, 2].map(
    (axis) =>
      raw.readInt32LE(6 + at + 4 * axis) + (hundredthsAt ? raw.readInt8(6 + hundredthsAt + axis) / 100 : 0),
  );
  const degrees = (opposite, adjacent) => (Math.atan2(opposite, adjacent) * 180) / Math.PI;
  return { lat: degrees(z, Math.hypot(x, y)), lon: degrees(y, x), within: 1 };
}

/** The place that a UBX message states, unless it says itself that there is no fix. */
const UBX_PLACES = {
  "NAV-PVT": (raw) => raw[26] >= 1 && raw[26] <= 5 && degreesAt(raw, 24),
  "NAV-PVAT": (raw) => raw[30] >= 1 && raw[30] <= 5 && degreesAt(raw, 28),
  "HNR-PVT": (raw) => raw[22] >= 1 && raw[22] <= 5 && degreesAt(raw, 20),
  "NAV-POSLLH": (raw) => degreesAt(raw, 4),
  "NAV-HPPOSLLH": (raw) => !(raw[9] & 1) && degreesAt(raw, 8),
  "NAV-POSECEF": (raw) => directionAt(raw, 4),
  "NAV-HPPOSECEF": (raw) => !(raw[29] & 1) && directionAt(raw, 8, 20),
  "NAV-SOL": (raw) => raw[16] >= 1 && raw[16] <= 5 && directionAt(raw, 12),
};

/** Where the latitude is, and what the sentence has if it claims a fix. */
const NMEA_PLACES = {
  GGA: [2, (fields) => Number(fields[6]) > 0],
  GNS: [2, (fields) => /[RFDPAMSE]/i.test(fields[6])],
  RMC: [3, (fields) => /^ *A *$/i.test(fields[2])],
  GLL: [1, (fields) => /^ *A *$/i.test(fields[6])],
  "PUBX-00": [3, (fields) => !fields[8]?.includes("NF")],
};

function statedPlace({ protocol, name, raw }) {
  if (protocol === "ubx") return UBX_PLACES[name]?.(Buffer.concat([raw], 48));
  if (!Object.hasOwn(NMEA_PLACES, name)) return undefined;
  const [at, claimsFix] = NMEA_PLACES[name];
  const fields = raw.toString("latin1", 0, raw.lastIndexOf(0x2a)).split(",");
  const angle = (index, negative) =>
    (Math.floor(fields[index] / 100) + (fields[index] % 100) / 60) *
    (negative.test(fields[index + 1]) ? -1 : 1);
  return claimsFix(fields) && { lat: angle(at, /S/i), lon: angle(at + 2, /W/i) };
}

const PLACE_NAMES = [...Object.keys(UBX_PLACES), ...Object.keys(NMEA_PLACES)];

module.exports = { PROTOCOLS, PLACE_NAMES, fletcher, damaged, capturedFrames, runsByName, statedPlace };
