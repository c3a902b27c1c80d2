const { Decoder } = require("../../../dist/src");
const { bytesOfMeasurementText } = require("../../../dist/src/cloudlocate/measurement-text");
const { SPELLINGS } = require("../../support/hex-spellings");
const { expect, expectJsonSafe } = require("../checks");
const { PROTOCOLS, capturedFrames } = require("../frames");
const { inPieces, mutate } = require("../mutate");

function decode(input, dice) {
  const decoder = new Decoder({ allowMissingChecksum: true });
  const messages = [...inPieces(input, dice, (bytes) => decoder.push(bytes)), ...decoder.end()];
  for (const { protocol, name, raw, fields } of messages) {
    expect(PROTOCOLS[protocol].isSound(raw), "A frame with a wrong checksum", name);
    expectJsonSafe(fields, name);
  }
  return messages;
}

/** Two frames as hex, a packet log or Base64. */
function hextext(test) {
  const frames = capturedFrames(test, "ubx", ["timing"])
    .flat()
    .filter(({ raw }) => raw.length < 200);
  const writers = [...Object.values(SPELLINGS), (raws) => Buffer.concat(raws).toString("base64")];
  return {
    make(dice) {
      const text = dice.pick(writers)([dice.pick(frames).raw, dice.pick(frames).raw]);
      return mutate(Buffer.from(text, dice.pick(["latin1", "utf8", "utf16le"])), dice);
    },
    check(input, dice) {
      bytesOfMeasurementText(input);
      return decode(input, dice).length > 0;
    },
  };
}

/** A sentence without its checksum, which has lost its end or has a byte of noise in it. */
function nochecksum(test) {
  const sentences = capturedFrames(test, "nmea")
    .flat()
    .filter(({ name }) => /^(GGA|RMC|GLL|GNS)$/.test(name));
  let original;
  return {
    make(dice) {
      const { raw } = dice.pick(sentences);
      [original] = new Decoder().push(Buffer.concat([raw, Buffer.from("\n")]));
      const bare = raw.subarray(0, raw.lastIndexOf("*"));
      const at = dice.chance(20) ? bare.length : dice.below(bare.length);
      const noise = Buffer.from([dice.pick([dice.below(32), 127 + dice.below(129)])]);
      const rest = dice.chance(50) ? [noise, bare.subarray(at + dice.below(2))] : [];
      return Buffer.concat([bare.subarray(0, at), ...rest, Buffer.from("\r\n")]);
    },
    check(input, dice) {
      const messages = decode(input, dice);
      for (const { fields } of messages) {
        const isSame = ["lat", "lon", "alt", "time", "date"].every(
          (key) => fields[key] === original.fields[key],
        );
        expect(isSame, "A position or time that the whole sentence does not state", fields);
      }
      return messages.length > 0;
    },
  };
}

module.exports = { hextext, nochecksum };
