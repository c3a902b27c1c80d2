const { execFileSync } = require("node:child_process");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { scratchDirectory } = require("./clean-up");
const { needProgram } = require("./needs");

/** RTKLIB's RINEX of a stream. `date` (y/m/d) tells it the week, which observations do not carry. */
function convbin(test, bytes, date) {
  const program = needProgram(test, "convbin");
  const directory = scratchDirectory();
  const [input, obs, nav] = ["in.rtcm3", "out.obs", "out.nav"].map((name) => join(directory, name));
  writeFileSync(input, bytes);
  const options = ["-r", "rtcm3", "-v", "3.04", "-od", "-os", "-f", "6", "-tr", date, "12:00:00"];
  execFileSync(program, [...options, "-o", obs, "-n", nav, input], { stdio: "ignore" });
  return { obs: () => readFileSync(obs, "latin1"), nav: () => readFileSync(nav, "latin1") };
}

const bitsOf = (raw) => [...raw.subarray(3, -3)].map((byte) => byte.toString(2).padStart(8, "0")).join("");

/** A frame with this payload, given as binary digits. */
function rtcmFrame(bits) {
  const payload = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, "0"), 2));
  const body = [0xd3, payload.length >> 8, payload.length & 0xff, ...payload];
  let crc = 0;
  for (const byte of body) {
    crc ^= byte << 16;
    for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
  }
  return Buffer.from([...body, crc >> 16, (crc >> 8) & 0xff, crc & 0xff]);
}

const digits = (value, width) => BigInt.asUintN(width, BigInt(value)).toString(2).padStart(width, "0");

/** A copy of a frame with each `[bit, width, value]` written into its payload. */
function patched(raw, ...changes) {
  let bits = bitsOf(raw);
  for (const [at, width, value] of changes)
    bits = bits.slice(0, at) + digits(value, width) + bits.slice(at + width);
  return rtcmFrame(bits);
}

/** No capture has a 1044, so one is made of a 1019's fields, with the size of a QZSS orbit. */
function qzssFrom(gps, health = 0) {
  const bits = bitsOf(gps);
  const cut = (from, to) => bits.slice(from, to);
  const orbit = cut(128, 256) + digits(6493 * 2 ** 19, 32) + cut(288, 472);
  return rtcmFrame(
    [
      digits(1044, 12),
      digits(3, 4),
      cut(56, 118),
      cut(48, 56),
      orbit,
      cut(34, 48),
      cut(32, 34),
      cut(18, 32),
      digits(health, 6),
      cut(472, 480),
      cut(118, 128),
      "0",
    ].join(""),
  );
}

module.exports = { convbin, bitsOf, digits, rtcmFrame, patched, qzssFrom };
