const assert = require("node:assert/strict");
const { Decoder, FixAssembler } = require("../../dist/src");
const { readExample } = require("../../dist/scripts/project");
const { ACTIONS } = require("../../dist/src/configure/actions");
const { apply } = require("../../dist/src/configure/apply");
const { describeVersion, identify } = require("../../dist/src/configure/identify");
const { readDesiredSettings } = require("../../dist/src/configure/desired-settings");
const { benchTop, START } = require("../simulator/bench-top");
const { reasonOf, resultsOf } = require("../support/apply-rig");
const { directReceiver } = require("../support/direct-receiver");
const { bytes, ubx } = require("../support/frames");
const { behaviourOf } = require("../support/simulator-behaviour");

async function connect(model) {
  const { receiver, device } = directReceiver(model);
  await receiver.whenReady(5000);
  const target = { receiver, identity: await identify(receiver) };
  return {
    device,
    target,
    apply: (wishes) => apply(target, readDesiredSettings(wishes)),
    run: (action, payload) => ACTIONS[action]({ payload })(target),
  };
}

function desiredOf(example) {
  const { wishes, messages } = readExample(example).find(({ type }) => type === "ubx-config");
  return { ...wishes, messages };
}

describe("u-blox 6 and 7", () => {
  it("have the protocol version of their firmware, which they need not state", () => {
    for (const [swVersion, hwVersion, generation, protocolVersion] of [
      ["5.00    Jan 09 2006 12:00:00", "00040001", "ANTARIS 4", 11],
      ["6.02 (36023)", "00040005", "u-blox 5", 12.02],
      ["6.02 (36023)", "00040007", "u-blox 6", 12.02],
      ["7.03 (45969)", "00040007", "u-blox 6", 13.03],
      ["1.00 (59843)", "00040007", "u-blox 6", 14],
      ["1.00 (59842)", "00070000", "u-blox 7", 14],
      ["EXT CORE 1.00 (0fa0ae)", "00190000", "u-blox 9", undefined],
    ]) {
      const found = describeVersion({ swVersion, hwVersion, extension: [] });
      assert.deepEqual([found.generation, found.protocolVersion], [generation, protocolVersion], swVersion);
    }
  });

  it("are simulated with the settings that u-center saved from a real u-blox 6", () => {
    const { ask } = benchTop("M6");
    for (const [name, poll, payload] of [
      ["CFG-NMEA", "", "00 23 00 02"],
      ["CFG-RXM", "", "08 00"],

      ["CFG-TP5", "00", "00000000 32000000 40420F00 40420F00 00000000 A0860100 00000000 F7000000"],
    ]) {
      const [{ raw }] = ask(name, poll);

      assert.deepEqual(raw.subarray(6, -2), bytes(payload), name);
    }
  });

  it("give positions in the logging example, although a u-blox 6 has no NAV-PVT", async () => {
    const rig = await connect("M6");
    assert.deepEqual(rig.target.identity.systems, ["GPS", "SBAS"]);
    const report = await rig.apply(desiredOf("10 Hz logging"));
    assert.match(reasonOf(report, "rate"), /cannot give 10 solutions/);
    assert.match(report.warnings[0], /u-blox 6 has no NAV-PVT, so it sends NAV-SOL, NAV-POSLLH/);

    const [decoder, fixes] = [new Decoder(), new FixAssembler()];
    const stream = Buffer.concat([0, 1, 2].map((second) => rig.device.epoch(START + 1000 * second)));
    const positions = [...decoder.push(stream).flatMap((message) => fixes.push(message)), ...fixes.end()];
    assert.deepEqual(
      positions.map(({ mode, time, lat, alt, speed }) => [mode, Date.parse(time) - START, lat, alt, speed]),
      [0, 1000, 2000].map((ms) => ["3d", ms, 51.4769, 45.5, 0]),
    );

    const off = await rig.apply({ messages: { "NAV-PVT": 0, "NAV-SOL": 5 } });
    assert.deepEqual([behaviourOf(rig.device).messages, off.warnings], [{ "NAV-SOL": 5 }, []]);
  });

  for (const model of ["M6", "M7"]) {
    it(`take all of the time server's settings, as an ${model}`, async () => {
      const rig = await connect(model);
      const wishes = desiredOf("Time server with PPS");
      const report = await rig.apply({
        ...wishes,
        messages: { ...wishes.messages, "NAV-SAT": 1 },
        sbas: false,
      });
      assert.ok(!Object.values(resultsOf(report)).includes("refused"), JSON.stringify(report));
      const { messages } = behaviourOf(rig.device);
      assert.deepEqual([messages["NAV-TIMEGPS"], messages["NAV-SVINFO"]], [10, 1]);
    });
  }

  it("survey and hold a position with CFG-TMODE, as a LEA-6T that has no CFG-TMODE2", async () => {
    const rig = await connect("M6");
    assert.match(reasonOf(await rig.apply({ surveyIn: true }), "surveyIn"), /has no survey-in/);

    let held = Buffer.alloc(28);
    const receive = rig.device.receive.bind(rig.device);
    rig.device.receive = (frame, utc) => {
      if (frame[2] !== 0x06 || frame[3] !== 0x1d) return receive(frame, utc);
      const isPoll = frame.length === 8;
      if (!isPoll) held = frame.subarray(6, -2);
      return Buffer.concat([...(isPoll ? [ubx(0x06, 0x1d, held)] : []), ubx(0x05, 0x01, bytes("06 1D"))]);
    };
    const wordsAfter = async (wishes) => {
      assert.deepEqual(Object.values(resultsOf(await rig.apply(wishes))), ["changed"]);
      return [...new Int32Array(Uint8Array.from(held).buffer)];
    };
    assert.deepEqual(
      await wordsAfter({ surveyIn: { duration: 600, accuracy: 2 } }),
      [1, 0, 0, 0, 0, 600, 4e6],
    );
    const fixedPosition = { x: 3980581.21, y: -111.16, z: 4966824.52, accuracy: 100 };
    assert.deepEqual(await wordsAfter({ fixedPosition }), [2, 398058121, -11116, 496682452, -1, 600, 4e6]);
    const inDegrees = await wordsAfter({ fixedPosition: { lat: 0, lon: 0, height: 90 } });
    assert.deepEqual(inDegrees.slice(0, 4), [2, 637822700, 0, 0]);
    assert.equal((await wordsAfter({ fixedPosition: false }))[0], 0);
  });

  it("back up, restore and answer a poll for a sentence, as a u-blox 6", async () => {
    const { run, device } = await connect("M6");
    const file = await run("backup");
    device.receive(ubx(0x06, 0x08, bytes("C8 00 01 00 01 00")), START);
    const { restored, refused } = await run("restore", file);
    assert.deepEqual([restored, refused, device.periodMs], [1, 0, 1000]);
    assert.equal((await run("poll", "ZDA")).fields.talker, "GP");
  });
});
