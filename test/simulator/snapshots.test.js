const assert = require("node:assert/strict");
const { encode } = require("../../dist/src");
const { groundDistance } = require("../../dist/src/fix/geodesy");
const { readCompact } = require("../../dist/src/measx/compact");
const { ephemerisAt, IONOSPHERE } = require("../../dist/src/simulator/constellation");
const { sceneAt } = require("../../dist/src/simulator/scene");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { EphemerisStore } = require("../../dist/src/orbits/store");
const { solveSnapshot } = require("../../dist/src/snapshot/solve");
const { framesNamed, ubx } = require("../support/frames");
const { snapshotFrames } = require("../support/snapshot-frames");

const MIDWEEK = Date.parse("2026-03-04T12:10:01Z");
/** GPS time is 18 s ahead of UTC. */
const NEW_WEEK = Date.parse("2026-03-07T23:59:42Z");

function assertSolves(measx, store, scene) {
  const result = solveSnapshot(measx, store, { time: new Date(scene.utcMs + 30_000) });
  assert.ok(result.ok, result.reason);
  const error = groundDistance(result.position, scene);
  assert.ok(error < 3, `${error} m off`);
  assert.ok(Math.abs(result.position.altEllipsoid - scene.height) < 5);
}

function storeOf(sfrbx) {
  const store = new EphemerisStore();
  store.addMessage(Buffer.concat(sfrbx));
  return store;
}

describe("the simulator's snapshots", () => {
  const PLACES = [
    {},
    { lat: 90, lon: 0 },
    { lat: -90, lon: 0, height: 2800 },
    { lat: -16.8, lon: 180 },
    { lat: 0, lon: -179.99999 },
    { lat: 35, lon: -100, height: 11_000, speed: 250, heading: 70 },
  ];
  for (const [when, utcMs] of [
    ["in midweek", MIDWEEK],
    ["in a week's last second", NEW_WEEK - 1000],
    ["as a week starts", NEW_WEEK],
    ["years ago", Date.parse("2021-07-01T03:00:00.250Z")],
    ["today", Date.now()],
  ]) {
    it(`solve to their place, at the poles, on the date line and in flight, ${when}`, () => {
      for (const place of PLACES) {
        const scene = sceneAt(utcMs, place);
        const { measx, sfrbx } = snapshotFrames(scene);
        assertSolves(measx, storeOf(sfrbx), scene);
      }
    });
  }

  for (const name of ["RXM-MEAS50", "RXM-MEAS20"]) {
    it(`come from an M10 as ${name}, with the ranges of its sky`, () => {
      const device = new SimulatedReceiver("M10");
      const cfgData = { [`CFG-MSGOUT-UBX_${name.replace("-", "_")}_UART1`]: 1 };
      device.receive(encode("CFG-VALSET", { layers: { ram: true }, cfgData }), MIDWEEK - 1000);
      const [frame] = framesNamed(device.epoch(MIDWEEK), name);
      const records = readCompact(name, frame.subarray(6, -2));
      assert.ok(records.length >= 6);
      for (const { svId, codePhase } of records) {
        const { pseudorange } = sceneAt(MIDWEEK).satellites.find((seen) => seen.svId === svId);
        assert.ok(Math.abs((pseudorange % 299_792.458) - codePhase * 299_792.458) < 3);
      }
    });
  }

  it("carry the very elements and ionosphere that they were measured with", () => {
    const scene = sceneAt(MIDWEEK);
    const store = storeOf(snapshotFrames(scene).sfrbx);
    assert.equal(store.usable(scene.gpsTime).length, scene.satellites.length);
    for (const read of store.usable(scene.gpsTime)) {
      for (const [name, value] of Object.entries(ephemerisAt(read.svId, scene.gpsTime))) {
        if (!name.startsWith("valid"))
          assert.ok(Math.abs(read[name] - value) <= Math.abs(value) * 1e-12, name);
      }
    }
    const { alpha, beta } = store.ionosphere(scene.gpsTime);
    assert.deepEqual({ alpha, beta }, IONOSPHERE);
  });
});

describe("a simulated receiver's subframes", () => {
  function switchOn(device) {
    for (const msgID of [0x13, 0x14]) {
      const reply = device.receive(encode("CFG-MSG", { msgClass: 2, msgID, rate: 1 }), MIDWEEK);
      assert.equal(framesNamed(reply, "ACK-ACK").length, 1);
    }
    return device;
  }
  const countAt = (device, utcMs) => framesNamed(device.epoch(utcMs), "RXM-SFRBX").length;

  it("come at once when switched on, then every six seconds", () => {
    const device = new SimulatedReceiver("M8");
    const inView = sceneAt(MIDWEEK).satellites.length;
    assert.equal(countAt(device, MIDWEEK - 1000), 0);
    switchOn(device);
    const counts = Array.from({ length: 12 }, (_, second) => countAt(device, MIDWEEK + second * 1000));
    assert.deepEqual(counts, [3 * inView + 1, 0, 0, 0, 0, inView, 0, 0, 0, 0, 0, inView]);
    assert.equal(countAt(switchOn(device), MIDWEEK + 12_000), 3 * inView + 1);
  });

  it("cannot be polled", () => {
    assert.equal(new SimulatedReceiver("F9").receive(ubx(0x02, 0x13), MIDWEEK).length, 0);
  });

  it("keep every satellite's ephemeris current as satellites rise and the week turns", () => {
    const device = switchOn(new SimulatedReceiver("F9"));
    const store = new EphemerisStore();
    const seen = new Set();
    const start = NEW_WEEK - 1_800_000;
    for (let utcMs = start; utcMs < NEW_WEEK + 1_800_000; utcMs += 5000) {
      const [output, scene] = [device.epoch(utcMs), sceneAt(utcMs)];
      store.addMessage(output);
      for (const { svId } of scene.satellites) {
        seen.add(svId);
        assert.equal(store.select(0, svId, scene.gpsTime + 1)?.toe, ephemerisAt(svId, scene.gpsTime).toe);
      }
      assertSolves(framesNamed(output, "RXM-MEASX"), store, scene);
    }
    assert.ok(seen.size > sceneAt(start).satellites.length);
  });
});
