const hex = (text) => Buffer.from(text, "hex");

/** From one real receiver at one instant, as published by Clive Turvey (github.com/cturvey/RandomNinjaChef). */
const COMPACT_FRAMES = {
  "RXM-MEAS50": hex(
    "b5620286320018388701e65833543cd05fc4a33a90a9ba1b0d749600f70d896547ed96c3660563661ce33cae37d6d6af090ba3a9c462c6686a84",
  ),
  "RXM-MEAS20": hex("b56202841400361ae83ccb08179a0bc967521564563668fee1b11c04"),
  "RXM-MEASD12": hex("b56202800c0003638117c8ee565448dbe24435a9"),
};

/** The MEAS50 of u-blox's Location Services API, without its framing, whose checksum is wrong. */
const UBLOX_EXAMPLE = Buffer.from(
  "tWIChjIAG/M7CcimDqBmvpr+A9pGYVEPdxhiyIqPToNAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAyAA==",
  "base64",
).subarray(6, -2);

module.exports = { COMPACT_FRAMES, UBLOX_EXAMPLE };
