const { EphemerisStore, solveSnapshot } = require("../../../dist/src");
const { positionOf, readAnswer } = require("../../../dist/src/cloudlocate/answer");
const { readDeviceRequest } = require("../../../dist/src/cloudlocate/device-request");
const { buildRequest, requestBody } = require("../../../dist/src/cloudlocate/request");
const { groundDistance } = require("../../../dist/src/fix/geodesy");
const { runToEnd } = require("../../../dist/src/common/steps");
const { locate } = require("../../../dist/src/locator/locate");
const { splitFrames } = require("../../support/frames");
const { capture } = require("../../support/needs");
const { snapshotCapture, untimed } = require("../../support/snapshot-captures");
const { expect, expectSoundPosition, isNear, unlessRefused } = require("../checks");
const { PROTOCOLS, capturedFrames, damaged, statedPlace } = require("../frames");
const { IN_PLACE, mutate, TEXT } = require("../mutate");

const NOW = Date.UTC(2026, 0);
const FALSE_METRES = 100;

/** With no ephemerides, the only true position is that of a NAV-PVT in the request. */
function request(test) {
  const measurements = splitFrames(capture(test, "measx/cloudlocate-request.ubx"));
  const fixes = capturedFrames(test, "ubx", ["tracks"])
    .flat()
    .filter(({ name }) => name === "NAV-PVT");
  const store = new EphemerisStore();
  const asJson = (bytes) =>
    Buffer.from(`{"body":"${bytes.toString("base64")}","headers":{"UTCDateTime":"2021-08-16T04:55:21"}}`);
  return {
    make(dice) {
      const frame = dice.pick(dice.chance(50) ? measurements : fixes);
      if (dice.chance(30)) return mutate(asJson(frame.raw), dice, TEXT);
      return dice.chance(30) ? asJson(damaged(frame, dice)) : damaged(frame, dice);
    },
    check(input) {
      const result = unlessRefused(() => {
        const { body, time } = readDeviceRequest(input);
        buildRequest(requestBody(body, false), time, "auto", NOW);
        return { body, ...runToEnd(locate({ body, time, name: "device" }, store)) };
      });
      if (!result?.ok) return result !== undefined;
      expectSoundPosition(result.position);
      const isStated = splitFrames(result.body)
        .map(statedPlace)
        .some((place) => place && isNear(place, result.position, 1e-6));
      expect(isStated, "A position that the request does not state", result.position);
      return true;
    },
  };
}

/** The four forms in which the service has answered. */
const ANSWERS = [
  {
    Location: { Lat: 47.2852331, Lon: 8.5652653, Unc68: 2.18 },
    DateTime: "2023-12-19T15:52:13",
    LocationSource: "GNSS",
  },
  {
    Lat: 63.41,
    Lon: 10.4,
    Alt: 135.9,
    Acc: 2.02,
    MeasTime: "2023-11-07T13:05:36",
    Epochs: 1,
    LocationSource: "CloudLocate",
  },
  {
    Lat: -33.856784399999995,
    Lon: 151.2152967,
    Alt: 20.2,
    Acc: 29.877,
    MeasTime: "2021-11-09T18:24:11",
    Epochs: 1,
  },
  { Lat: 0.3, Lon: -0.0748376, Alt: 82.648, Acc: 32.92, MeasxTime: "2021-08-16T04:55:21", Epochs: 2 },
].map((answer) => Buffer.from(JSON.stringify(answer)));

function answer() {
  return {
    make: (dice) => mutate(dice.pick(ANSWERS), dice, TEXT),
    check(input) {
      const position = unlessRefused(() => positionOf(readAnswer(input), "device"));
      if (!position) return false;
      expectSoundPosition(position);
      const text = input.toString().replaceAll("\0", "");
      const states = (pattern, value) =>
        [...text.matchAll(pattern)].some((match) => Number(match[1]) === value);
      const isStated =
        states(/"Lat"\s*:([^,}]+)/g, position.lat) && states(/"Lon"\s*:([^,}]+)/g, position.lon);
      expect(isStated, "A position that the answer does not state", position);
      return true;
    },
  };
}

/** Every checksum is repaired, and half of the frames lack the time, as after a cold start. */
function solver(test) {
  const recordings = ["open-sky-cold-start", "city-walk"].map((name) => snapshotCapture(test, name));
  let store, epoch;
  return {
    // A solution costs about a hundred times what a parser's case does.
    share: 0.02,
    make(dice) {
      const recording = dice.pick(recordings);
      [store, epoch] = [recording.store, dice.pick(recording.fixed)];
      const few = (signals) => signals.filter(() => dice.chance(50));
      const frame = dice.chance(50) ? epoch.raw : untimed(epoch.fields, dice.chance(50) ? few : undefined);
      return PROTOCOLS.ubx.mutated(frame, dice, IN_PLACE);
    },
    check(input) {
      const { ok, position } = solveSnapshot(input, store, { time: new Date(epoch.fix.utc + 20_000) });
      if (!ok) return false;
      expectSoundPosition(position);
      const error = groundDistance(position, epoch.fix);
      expect(error <= FALSE_METRES, "A false position", {
        error,
        ...position,
      });
      return true;
    },
  };
}

module.exports = { request, answer, solver };
