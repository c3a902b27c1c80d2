const assert = require("node:assert/strict");
const { Decoder, encode } = require("../../dist/src");
const { runFlow } = require("../support/flow");
const { framesNamed, splitFrames } = require("../support/frames");
const { capture, capturePath } = require("../support/needs");

const CASTER = "rtcm/caster-plain.bin";
/** Each system's message, its gnssId, and one moment in its own time. */
// prettier-ignore
const EPOCH = [[1077, 0, 76_496_000], [1087, 6, 878_000], [1097, 2, 76_496_000], [1127, 3, 76_482_000]];
const solver = (more) => ({ id: "solve", type: "snapshot-solve", wait: 0, wires: [["out"], []], ...more });

/** A request made of the station's L1 observations, and where the station says that it is. */
function stationOf(stream) {
  const [station] = new Decoder().push(framesNamed(stream, "RTCM3-1006")[0]);
  const svs = EPOCH.flatMap(([number, gnssId, time]) =>
    new Decoder()
      .push(Buffer.concat(framesNamed(stream, `RTCM3-${number}`)))
      .find(({ fields }) => (fields.tow ?? fields.timeOfDay) === time)
      .fields.observations.filter(({ signalId }) => signalId === 2 || signalId === 5)
      .map(({ svId, cno, pseudorange, phaseRangeRate, doppler }) => ({
        gnssId,
        svId,
        cNo: Math.round(cno),
        mpathIndic: 1,
        pseuRangeRMSErr: 10,
        dopplerMS: -phaseRangeRate,
        dopplerHz: doppler,
        codePhase: (pseudorange / 299_792.458) % 1,
      })),
  );
  const body = encode("RXM-MEASX", { version: 1, svs }).toString("base64");
  return {
    request: JSON.stringify({ body, headers: { UTCDateTime: "2024-08-18T21:14:38" } }),
    ...station.fields,
  };
}

describe("snapshot-solve with ephemerides from RTCM 3", function () {
  this.timeout(30_000);
  let stream;
  beforeEach(function () {
    stream = capture(this, CASTER);
  });

  async function assertFindsStation(flow) {
    const { request, ecefX, ecefY, ecefZ } = stationOf(stream);
    assert.equal((await flow.ask("solve", { payload: request })).error, undefined);
    const [{ payload }] = await flow.untilCount("out", 1);
    const degrees = (opposite, adjacent) => (Math.atan2(opposite, adjacent) * 180) / Math.PI;
    const lat = degrees(ecefZ, Math.hypot(ecefX, ecefY) * (1 - 0.00669438));
    const error =
      111_200 *
      Math.hypot(payload.lat - lat, (payload.lon - degrees(ecefY, ecefX)) * Math.cos((lat * Math.PI) / 180));
    assert.ok(error < 10, `${error} m`);
    assert.deepEqual(
      flow.errors.map((msg) => msg.error.message),
      [],
    );
    assert.deepEqual(
      flow.statuses.solve.filter((text) => !/usable|waiting/.test(text)),
      [],
    );
    assert.equal(flow.got.out.length, 1);
  }

  it("finds the station from decoded messages", async () => {
    const flow = await runFlow([{ id: "decode", type: "ubx-decode", wires: [["solve"]] }, solver()]);
    await flow.ask("decode", { payload: stream });
    await assertFindsStation(flow);
  });

  // 20 and 50 bytes are also the sizes of compact measurements.
  for (const size of [1, 7, 20, 50, 170, 1460, 100_000]) {
    it(`finds the station from bytes in chunks of ${size}`, async () => {
      const flow = await runFlow([solver()]);
      // The capture starts inside a frame. Small chunks get only a few ephemerides, to keep the test quick.
      const frames = splitFrames(stream).map(({ raw }) => raw);
      const bytes = Buffer.concat(
        size < 100 ? [frames[0], ...framesNamed(stream, "RTCM3-1019").slice(0, 9)] : frames,
      );
      for (let at = 0; at < bytes.length; at += size)
        flow.send("solve", { payload: bytes.subarray(at, at + size) });
      await flow.ask("solve", { action: "share" }, 20_000);
      await assertFindsStation(flow);
    });
  }

  it("finds the station from a watched file", async function () {
    await assertFindsStation(await runFlow([solver({ path: capturePath(this, CASTER) })]));
  });

  it("follows a stream that it joins inside a frame", async () => {
    const flow = await runFlow([solver()]);
    const send = async (from, to) => {
      for (let at = from; at < to; at += 50) flow.send("solve", { payload: stream.subarray(at, at + 50) });
      await flow.ask("solve", { action: "share" }, 20_000);
    };
    // Until a frame has come, 50 bytes may as well be a device's measurement.
    await send(0, 2000);
    // Answers keep their order, so this one is the last to be refused.
    await flow.ask("solve", { action: "solve", payload: stream.subarray(0, 50) });
    flow.errors.length = 0;
    await send(2000, 25_000);
    assert.deepEqual(flow.errors, []);
    assert.equal((await flow.ask("solve", { payload: stationOf(stream).request })).error, undefined);
  });

  it("still answers a device while a frame is open", async () => {
    const flow = await runFlow([solver()]);
    await flow.ask("solve", { topic: "caster", payload: stream.subarray(0, 1000) });
    const { error } = await flow.ask("solve", { topic: "device", payload: Buffer.alloc(33, 1) });
    assert.equal(error.code, "BAD_MEASUREMENT");
  });
});
