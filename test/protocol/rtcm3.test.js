const assert = require("node:assert/strict");
const { Decoder } = require("../../dist/src");
const { framesNamed, splitFrames } = require("../support/frames");
const { capture } = require("../support/needs");
const { bitsOf, convbin, digits, patched, rtcmFrame } = require("../support/rtcm");

const decodeAll = (bytes) => new Decoder().push(bytes).map(({ fields }) => fields);
const LETTERS = { 107: "G", 108: "R", 109: "E", 110: "S", 111: "J", 112: "C", 113: "I" };
const DAY_MS = 86_400_000;

/** Each printed value, by the millisecond of the GPS day, satellite and type. */
function printedValues(rinex) {
  const [header, body] = rinex.split(/END OF HEADER.*\n/);
  const types = {};
  let letter;
  for (const line of header.split("\n").filter((each) => each.includes("OBS TYPES"))) {
    letter = line[0].trim() || letter;
    (types[letter] ??= []).push(...line.slice(7, 60).trim().split(" "));
  }
  const values = new Map();
  let time;
  for (const line of body.split("\n").filter(Boolean)) {
    if (line[0] === ">")
      time = Math.round((line.slice(13, 15) * 3600 + line.slice(16, 18) * 60 + +line.slice(18, 29)) * 1000);
    types[line[0]]?.forEach((type, index) => {
      const text = line.slice(3 + 16 * index, 17 + 16 * index).trim();
      if (text) values.set(`${time} ${line.slice(0, 3)} ${type}`, Number(text));
    });
  }
  return values;
}

function decodedValues(bytes) {
  const values = new Map();
  for (const { number, tow, timeOfDay, observations = [] } of decodeAll(bytes)) {
    const letter = LETTERS[Math.floor(number / 10)];
    const time =
      (letter === "R" ? timeOfDay + 21 * 3600_000 + 18_000 : tow + (letter === "C" ? 14_000 : 0)) % DAY_MS;
    for (const { svId, signal, pseudorange, carrierPhase, doppler, cno } of observations) {
      // RTKLIB keeps a Doppler shift in 32 bits, and prints no zeros.
      for (const [type, value] of Object.entries({
        C: pseudorange,
        L: carrierPhase,
        D: Math.fround(doppler),
        S: cno,
      }))
        if (value)
          values.set(`${time} ${letter}${String(svId % 100).padStart(2, "0")} ${type}${signal}`, value);
    }
  }
  return values;
}

/** MSM7 as MSM5, or MSM6 as MSM4, by dropping low bits: no capture has those two. */
function coarser(raw) {
  const bits = bitsOf(raw);
  const number = parseInt(bits.slice(0, 12), 2);
  const ones = (from, to) => bits.slice(from, to).replaceAll("0", "").length;
  const [satellites, masksEnd] = [ones(73, 137), 169 + ones(73, 137) * ones(137, 169)];
  let at = masksEnd + satellites * (number % 10 === 7 ? 36 : 18);
  let result = digits(number - 2, 12) + bits.slice(12, at);
  for (const [width, kept] of [
    [20, 15],
    [24, 22],
    [10, 4],
    [1, 1],
    [10, 6],
    ...(number % 10 === 7 ? [[15, 15]] : []),
  ])
    for (let cell = ones(169, masksEnd); cell > 0; cell--, at += width) result += bits.slice(at, at + kept);
  return rtcmFrame(result);
}

describe("RTCM 3 tables", function () {
  this.timeout(20_000);
  const sample = (test, number) => framesNamed(capture(test, "rtcm/many-types.log"), `RTCM3-${number}`)[0];
  const msm = (test, name, kind) =>
    splitFrames(capture(test, `rtcm/${name}`))
      .filter((frame) => new RegExp(`^RTCM3-1(0[7-9]|1[0-3])${kind}$`).test(frame.name))
      .map(({ raw }) => raw);

  // An epoch ends with the message that says that no more follow.
  const closed = (frames) => [...frames.slice(0, -1), patched(frames.at(-1), [54, 1, 0])];
  for (const [kind, name, date, least] of [
    [7, "caster-plain.bin", "2024/08/18", 10_000],
    [7, "f9p-base.log", "2022/02/08", 20_000],
    [7, "many-types.log", "2024/03/13", 400],
    [6, "many-types.log", "2024/03/13", 300],
    [5, "caster-plain.bin", "2024/08/18", 10_000],
    [4, "many-types.log", "2024/03/13", 300],
  ]) {
    it(`give convbin's observations to the last digit: MSM${kind} of ${name}`, function () {
      const bytes = Buffer.concat(
        closed(kind < 6 ? msm(this, name, kind + 2).map(coarser) : msm(this, name, kind)),
      );
      const [ours, theirs] = [decodedValues(bytes), printedValues(convbin(this, bytes, date).obs())];
      assert.ok(theirs.size >= least, `only ${theirs.size} values`);
      // RTKLIB 2.4.3 does not know BeiDou's B1C, B2a and B2b.
      const surplus = [...ours.keys()].filter((key) => !theirs.has(key) && !/ C\d\d .(1.|5.|7D)$/.test(key));
      assert.deepEqual(surplus.slice(0, 9), []);
      // Half of the last digit, and the rounding of a double near 10^8.
      const differing = [...theirs].filter(
        ([key, value]) => !(Math.abs(ours.get(key) - value) <= 0.0005 + 1e-7),
      );
      assert.deepEqual(
        differing.slice(0, 9).map(([key, value]) => [key, value, ours.get(key)]),
        [],
      );
    });
  }

  it("give lock times in ms, and leave out what is not known", () => {
    const cell = (number, ...columns) => {
      const header = digits(number, 12) + digits(0, 61) + "1".padEnd(64, "0") + "01".padEnd(32, "0") + "1";
      return decodeAll(rtcmFrame(header + columns.map((column) => digits(...column)).join("")))[0]
        .observations[0];
    };
    const fine = (code) => cell(1076, [70, 8], [0, 54], [code, 10], [0, 11]).lockTime;
    assert.deepEqual([0, 63, 64, 95, 96, 704, 705].map(fine), [0, 63, 64, 126, 128, 67_108_864, undefined]);
    const coarse = (code) => cell(1074, [70, 8], [0, 47], [code, 4], [0, 7]).lockTime;
    assert.deepEqual([0, 1, 15].map(coarse), [0, 32, 524_288]);
    assert.deepEqual(cell(1074, [255, 8], [0, 58]), {
      svId: 1,
      signalId: 2,
      signal: "1C",
      lockTime: 0,
      halfCycle: false,
    });
    const glonass = cell(1084, [70, 8], [0, 58]);
    assert.deepEqual([glonass.phaseRange, glonass.carrierPhase], [70 * 299_792.458, undefined]);
  });

  it("give the station's equipment as gpsdecode does", function () {
    const antenna = { stationId: 0, antenna: "SEPCHOKE_B3E6   SPKE", antennaSetupId: 0 };
    const [short, long, all] = [1007, 1008, 1033].map((number) => decodeAll(sample(this, number))[0]);
    assert.deepEqual(short, { number: 1007, ...antenna });
    assert.deepEqual(long, { number: 1008, ...antenna, antennaSerial: "5856" });
    assert.deepEqual([all.antennaSerial, all.receiver, all.firmware], ["5856", "SEPT POLARX5", "5.5.0"]);
  });

  it("give only the GLONASS biases that are sent", () => {
    const [fields] = decodeAll(
      rtcmFrame(`${digits(1230, 12)}${digits(7, 12)}10000101${digits(-75, 16)}${digits(3, 16)}`),
    );
    const { isAligned, biasL1CA, biasL1P, biasL2CA, biasL2P } = fields;
    assert.deepEqual(
      [isAligned, biasL1CA, biasL1P, biasL2CA, biasL2P],
      [true, undefined, -1.5, undefined, 0.06],
    );
  });

  it("keep the number and station of a message that is cut short anywhere, and say why there is no more", function () {
    for (const number of [1008, 1019, 1033, 1077, 1230]) {
      const bits = bitsOf(sample(this, number));
      for (let length = 3; length < bits.length / 8; length++) {
        const [{ undecoded, ...rest }] = decodeAll(rtcmFrame(bits.slice(0, length * 8)));
        assert.deepEqual(rest, number === 1019 ? { number } : { number, stationId: 0 });
        assert.match(undecoded, new RegExp(`^its payload has ${length} bytes where \\d+ are needed$`));
      }
    }
    assert.match(decodeAll(patched(sample(this, 1077), [73, 64, -1]))[0].undecoded, /more than 64/);
  });
});
