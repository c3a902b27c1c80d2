const { Decoder, EphemerisStore, FixAssembler } = require("../../../dist/src");
const { BoardClock } = require("../../../dist/src/sentiboard/clock/board-clock");
const { EnvelopeParser } = require("../../../dist/src/sentiboard/data/parser");
const { envelope } = require("../../support/envelopes");
const { expect, expectJsonSafe, expectSoundPosition, isNear } = require("../checks");
const {
  PROTOCOLS,
  PLACE_NAMES,
  capturedFrames,
  damaged,
  fletcher,
  runsByName,
  statedPlace,
} = require("../frames");
const { inPieces, mutate } = require("../mutate");

const HOST_TIME = Date.UTC(2026, 0);
const LONGEST_NEIGHBOUR = 120;

/** A damaged frame and the short ones that followed it. Half of the cases start with a message of a position. */
function frameRuns(test, protocol, length) {
  const runs = runsByName(capturedFrames(test, protocol), length);
  const all = [...runs.values()];
  const places = [...PLACE_NAMES, "RTCM3-1005", "RTCM3-1006"].flatMap((name) =>
    runs.has(name) ? [runs.get(name)] : [],
  );
  return (dice) => {
    const [first, ...rest] = dice.pick(dice.pick(dice.chance(50) ? places : all));
    const others = rest.filter(({ raw }) => raw.length <= LONGEST_NEIGHBOUR);
    const parts = others.map((frame) => (dice.chance(25) ? damaged(frame, dice) : frame.raw));
    return Buffer.concat([damaged(first, dice), ...parts]);
  };
}

function decode(decoder, input, dice) {
  const messages = [...inPieces(input, dice, (bytes) => decoder.push(bytes)), ...decoder.end()];
  for (const { protocol, name, raw, fields } of messages) {
    expect(PROTOCOLS[protocol].isSound(raw), "A frame with a wrong checksum", name);
    expectJsonSafe(fields, name);
  }
  return messages;
}

function assemble(messages, dice) {
  const assembler = new FixAssembler();
  const receivedAt = dice.chance(50) ? HOST_TIME : undefined;
  const positions = [
    ...messages.flatMap((message) => assembler.push(message, receivedAt)),
    ...assembler.end(),
  ];
  positions.forEach(expectSoundPosition);
  const fixes = positions.filter(({ valid }) => valid);
  for (const fix of fixes) {
    const isStated = messages
      .map(statedPlace)
      .some((place) => place && isNear(place, fix, place.within ?? 1e-6));
    expect(isStated, "A position that no message states", fix);
  }
  return fixes.length > 0;
}

function ubx(test) {
  const [decoder, store] = [new Decoder(), new EphemerisStore()];
  return {
    make: frameRuns(test, "ubx", 2),
    check(input, dice) {
      const messages = decode(decoder, input, dice);
      for (const message of messages) store.addMessage(message);
      return assemble(messages, dice);
    },
  };
}

function nmea(test) {
  const decoder = new Decoder();
  return {
    make: frameRuns(test, "nmea", 2),
    check: (input, dice) => assemble(decode(decoder, input, dice), dice),
  };
}

function rtcm3(test) {
  const decoder = new Decoder();
  return {
    make: frameRuns(test, "rtcm3", 1),
    check(input, dice) {
      const bases = decode(decoder, input, dice).filter(({ fields }) => fields?.ecefX !== undefined);
      for (const { raw, fields } of bases) {
        const bits = BigInt(`0x${raw.toString("hex", 3, 22)}`);
        const stated = [80n, 40n, 0n].map((shift) => Number(BigInt.asIntN(38, bits >> shift)) / 1e4);
        const isStated = [fields.ecefX, fields.ecefY, fields.ecefZ].every(
          (metres, axis) => metres === stated[axis],
        );
        expect(raw.length >= 25 && isStated, "A base position that the frame does not state", fields);
      }
      return bases.length > 0;
    },
  };
}

/** No recording of a board is public, so a real timing receiver's frames are wrapped here, a pulse apart. */
function sentiboard(test) {
  const frames = capturedFrames(test, "ubx", ["timing"]).flat();
  const times = frames.filter(({ name }) => name === "NAV-PVT").slice(0, 200);
  const layouts = ["live", "inserted", "counted"].map((layout) =>
    times.map(({ raw }, second) => {
      const stamps = { tov: 1000 + second * 1e8, toa: 5e6 + second * 1e8, logTime: 1.7e9 + second };
      return envelope({ ...stamps, data: raw, layout, padded: false });
    }),
  );
  function resealed(frame, dice, gap) {
    const body = mutate(frame.subarray(8, -2), dice);
    const sealed = Buffer.concat([frame.subarray(0, 8), body, frame.subarray(-2)]);
    sealed.writeUInt16LE(Math.max(0, body.length - gap), 2);
    sealed[1] = 0x42;
    sealed.writeUInt16LE(fletcher(sealed, 0, 6), 6);
    sealed[1] = frame[1];
    sealed.writeUInt16LE(fletcher(sealed, 8 + gap, sealed.length - 2), sealed.length - 2);
    return sealed;
  }
  const parser = new EnvelopeParser();
  let intact, overhead;
  return {
    make(dice) {
      const [layout, second] = [dice.below(3), dice.below(times.length - 1)];
      const [first, next] = layouts[layout].slice(second, second + 2);
      intact = times[second + 1].raw;
      overhead = next.length - intact.length;
      return Buffer.concat([
        dice.chance(85) ? resealed(first, dice, layout === 1 ? 8 : 0) : mutate(first, dice),
        next,
      ]);
    },
    check(input, dice) {
      const clock = new BoardClock();
      const parsed = [...inPieces(input, dice, (bytes) => parser.push(bytes)), ...parser.end()];
      for (const frame of parsed) {
        const logMs = frame.logTime * 1000;
        expectJsonSafe(clock.stamp(frame, Number.isFinite(logMs) ? logMs : undefined));
      }
      const damagedBytes = input.length - intact.length - overhead;
      // A 16-bit checksum lets one damaged frame in 65,536 pass, and that may swallow the next.
      const isKept =
        parsed.at(-1)?.data.equals(intact) ||
        (parsed.length === 1 && parsed[0].data.length + overhead > damagedBytes);
      expect(isKept, "The sound frame after a damaged one was lost");
      return parsed.length === 2;
    },
  };
}

module.exports = { ubx, nmea, rtcm3, sentiboard };
