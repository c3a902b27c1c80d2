const assert = require("node:assert/strict");
const { positionOf, readAnswer } = require("../../dist/src/cloudlocate/answer");
const { buildRequest, requestBody } = require("../../dist/src/cloudlocate/request");
const { ACK, measx, ubx } = require("../support/frames");
const { capture } = require("../support/needs");

const position = (answer) =>
  positionOf(readAnswer(Buffer.from(typeof answer === "string" ? answer : JSON.stringify(answer))), "x");

describe("CloudLocate requests", () => {
  const time = Date.parse("2021-08-16T04:55:21.900Z");

  it("are binary until 59 s, then JSON with the time", function () {
    const body = capture(this, "measx/cloudlocate-request.ubx");
    assert.equal(buildRequest(body, time, "auto", time + 58_999), body);
    assert.equal(buildRequest(body, time, "binary", time + 1e6), body);
    assert.deepEqual(JSON.parse(buildRequest(body, time, "auto", time + 59_000)), {
      body: body.toString("base64"),
      headers: { UTCDateTime: "2021-08-16T04:55:21" },
    });
    assert.deepEqual(Object.keys(JSON.parse(buildRequest(body, undefined, "json", time))), ["body"]);
  });

  it("carry compact messages bare, unless told otherwise", () => {
    const payload = Buffer.alloc(50, 9);
    const frame = ubx(2, 0x86, payload);
    assert.deepEqual(
      [requestBody(frame, false), requestBody(frame, true), requestBody(payload, false)],
      [payload, frame, payload],
    );
  });

  it("are refused over 8,192 bytes as sent", () => {
    const epochs = (count) => Buffer.concat(Array(count).fill(measx()));
    assert.throws(() => requestBody(epochs(48), false), {
      code: "TOO_LARGE",
      message: /8256 bytes.*fewer epochs/,
    });
    assert.throws(() => buildRequest(requestBody(epochs(40), false), time, "json", time), /as JSON/);
  });

  it("are refused when damaged or something else", () => {
    const impossible = ubx(2, 0x14, Buffer.from(measx().subarray(6, -2)).fill(136, 34, 35));
    for (const bytes of [
      Buffer.alloc(0),
      ACK,
      measx().subarray(1),
      Buffer.concat([measx(), Buffer.of(0)]),
      impossible,
    ]) {
      assert.throws(() => requestBody(bytes, false), { code: "BAD_MEASUREMENT" });
    }
  });
});

describe("CloudLocate answers", () => {
  it("are read in all four formats", () => {
    const common = {
      name: "x",
      origin: "cloudlocate",
      valid: true,
      time: "2023-12-19T15:52:13.000Z",
      lat: 52.25,
      lon: -0.5,
      accuracy: 2.18,
    };
    const [when, old] = ["2023-12-19T15:52:13", { Lat: 52.25, Lon: -0.5, Alt: 135.9, Acc: 2.18, Epochs: 1 }];
    assert.deepEqual(position({ Location: { Lat: 52.25, Lon: -0.5, Unc68: 2.18 }, DateTime: when }), {
      ...common,
      mode: "2d",
    });
    for (const rest of [
      { MeasTime: when, LocationSource: "CloudLocate" },
      { MeasTime: when },
      { MeasxTime: when },
    ]) {
      assert.deepEqual(position({ ...old, ...rest }), { ...common, mode: "3d", alt: 135.9 });
    }
  });

  it("without a position are errors that carry the answer", () => {
    for (const answer of [
      { error: "quota" },
      "Bad request",
      { Lat: null, Lon: null },
      { Lat: 91, Lon: 0 },
      { Location: { Lat: 0, Lon: 0 } },
      [],
    ]) {
      assert.throws(() => position(answer), { code: "NO_POSITION", answer });
    }
    assert.equal(position({ Lat: 0, Lon: 32.5 }).lat, 0);
  });
});
