const { encode } = require("../../dist/src");
const { splitFrames } = require("../../dist/src/protocol/framing/framer");

const bytes = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const ACK = bytes("B5 62 05 01 02 00 06 8A 98 C1");

/** Checksummed here, without the code under test. */
function ubx(classId, id, payload = []) {
  const body = [classId, id, payload.length & 0xff, payload.length >> 8, ...payload];
  let [a, b] = [0, 0];
  for (const byte of body) [a, b] = [(a + byte) & 0xff, (b + a + byte) & 0xff];
  return Buffer.from([0xb5, 0x62, ...body, a, b]);
}

function nmea(body) {
  const sum = [...Buffer.from(body)].reduce((all, byte) => all ^ byte, 0);
  return Buffer.from(`$${body}*${sum.toString(16).toUpperCase().padStart(2, "0")}\r\n`);
}

/** A MEASX frame with a GPS satellite for each entry: a C/N0, or the fields that matter. */
function measx(satellites = [40, 41, 42, 43, 44], gpsTOW = 0, towSet = 0) {
  const svs = satellites.map((entry, index) => ({
    svId: index + 1,
    mpathIndic: 1,
    pseuRangeRMSErr: 10,
    cNo: 40,
    ...(typeof entry === "number" ? { cNo: entry } : entry),
  }));
  return encode("RXM-MEASX", { version: 1, gpsTOW, flags: { towSet }, svs });
}

const framesNamed = (data, name) =>
  splitFrames(data)
    .filter((frame) => frame.name === name)
    .map(({ raw }) => raw);

module.exports = { bytes, ACK, ubx, nmea, measx, framesNamed, splitFrames };
