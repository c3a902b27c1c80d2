const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { encode, EphemerisStore, FixAssembler, solveSnapshot } = require("../../dist/src");
const { dot, groundDistance, localAxes, RADIANS, toEcef } = require("../../dist/src/fix/geodesy");
const { findOutputMessage } = require("../../dist/src/protocol/ubx/output-messages");
const { observerAt, timetableOf } = require("../../dist/src/simulator/motion");
const { GREENWICH_PARK, sceneAt } = require("../../dist/src/simulator/scene");
const { SimulatedReceiver } = require("../../dist/src/simulator/simulated-receiver");
const { needProgram } = require("../support/needs");
const { decoded, named, START } = require("./bench-top");
const { snapshotFrames } = require("../support/snapshot-frames");

const near = (actual, wanted, limit) =>
  assert.ok(Math.abs(actual - wanted) <= limit, `${actual} is not within ${limit} of ${wanted}`);
const lapTimes = (motion, stepMs) =>
  Array.from({ length: (timetableOf(motion).lapSeconds * 1000) / stepMs + 1 }, (_, i) => START + i * stepMs);
const velocityOf = ({ speed, heading, climb }) => [
  speed * Math.sin(heading * RADIANS),
  speed * Math.cos(heading * RADIANS),
  climb,
];
const CLIMBING = lapTimes("drive", 1000).find((utcMs) => observerAt("drive", utcMs).climb > 0.8);

function driving(...messages) {
  const device = new SimulatedReceiver("F9", "UART1", {}, "drive");
  for (const { classId: msgClass, id: msgID } of messages.map(findOutputMessage))
    device.receive(encode("CFG-MSG", { msgClass, msgID, rate: 1 }), START);
  return device;
}

function fixOf(messages) {
  const fixes = new FixAssembler();
  return [...messages.flatMap((message) => fixes.push(message)), ...fixes.end()].at(-1);
}

function solved(scenes) {
  const frames = scenes.map(snapshotFrames);
  const store = new EphemerisStore();
  store.addMessage(Buffer.concat(frames.flatMap(({ sfrbx }) => sfrbx)));
  const measx = Buffer.concat(frames.map((frame) => frame.measx));
  const result = solveSnapshot(measx, store, { time: new Date(scenes[0].utcMs) });
  assert.ok(result.ok, result.reason);
  return result.position;
}

describe("a simulated receiver that moves", () => {
  for (const [motion, topKmh] of [
    ["ride", 36],
    ["drive", 82],
  ]) {
    it(`closes its loop on a ${motion}, with hills and a stop`, () => {
      const lap = lapTimes(motion, 1000).map((utcMs) => observerAt(motion, utcMs));
      const [speeds, heights] = [lap.map(({ speed }) => speed), lap.map(({ height }) => height)];
      assert.deepEqual(lap.at(-1), lap[0]);
      const metres = lap.slice(1).reduce((sum, place, i) => sum + groundDistance(place, lap[i]), 0);
      near(metres, 4450, 50);
      near(Math.max(...speeds) * 3.6, topKmh, 1);
      near(Math.max(...heights) - Math.min(...heights), 44, 1);
      assert.ok(speeds.filter((speed) => speed === 0).length >= 14);
    });

    it(`goes where its velocity says on a ${motion}, without a jolt`, () => {
      for (const utcMs of lapTimes(motion, 200)) {
        const [from, middle, to] = [-100, 0, 100].map((ms) => observerAt(motion, utcMs + ms));
        Object.values(localAxes(middle)).forEach((axis, i) => {
          near((dot(toEcef(to), axis) - dot(toEcef(from), axis)) / 0.2, velocityOf(middle)[i], 0.1);
          near((velocityOf(to)[i] - velocityOf(from)[i]) / 0.2, 0, 3.5);
        });
      }
    });

    it(`is found by the solver all round a ${motion}`, () => {
      for (const utcMs of lapTimes(motion, 5000)) {
        const scene = sceneAt(utcMs, observerAt(motion, utcMs));
        near(groundDistance(solved([scene]), scene), 0, 2);
      }
    });
  }

  it("tells one story in NAV-PVT, the older messages, the sentences and MEASX", () => {
    const device = driving("NAV-PVT", "NAV-POSLLH", "NAV-VELNED", "NAV-STATUS", "RXM-MEASX", "RXM-SFRBX");
    const [output, truth] = [decoded(device.epoch(CLIMBING)), observerAt("drive", CLIMBING)];
    const only = (...names) => output.filter(({ name }) => names.includes(name));
    for (const names of [["NAV-PVT"], ["NAV-POSLLH", "NAV-VELNED", "NAV-STATUS"], ["RMC", "GGA"]]) {
      const fix = fixOf(only(...names));
      near(groundDistance(fix, truth), 0, 0.03);
      near(fix.altEllipsoid, truth.height, 0.06);
      for (const field of ["speed", "heading"]) near(fix[field], truth[field], 0.01);
      if (names[0] !== "RMC") near(fix.climb, truth.climb, 0.01);
    }
    const store = new EphemerisStore();
    for (const message of output) store.addMessage(message);
    const { position } = solveSnapshot(only("RXM-MEASX")[0].raw, store, { time: new Date(CLIMBING) });
    near(groundDistance(position, truth), 0, 2);
  });

  it("gives a Doppler shift that is the rate of its ranges", () => {
    const device = driving("RXM-RAWX");
    const [before, now, after] = [-1000, 0, 1000].map(
      (ms) => named(decoded(device.epoch(CLIMBING + ms)), "RXM-RAWX")[0].fields.meas,
    );
    assert.ok(now.length >= 7);
    now.forEach(({ doMes }, i) => near((after[i].prMes - before[i].prMes) / 2, -doMes * 0.190294, 0.8));
  });

  it("is read by gpsd as moving and climbing", function () {
    const device = driving("NAV-PVT", "NAV-VELNED", "NAV-EOE");
    const input = Buffer.concat([-2000, -1000, 0].map((ms) => device.epoch(CLIMBING + ms)));
    const reports = String(execFileSync(needProgram(this, "gpsdecode"), { input })).match(/^.*"TPV".*$/gm);
    const [report, truth] = [JSON.parse(reports.at(-1)), observerAt("drive", CLIMBING)];
    near(groundDistance(report, truth), 0, 0.05);
    near(report.speed, truth.speed, 0.02);
    near(report.track, truth.heading, 0.02);
    near(report.climb, truth.climb, 0.1);
  });

  it("gives the same velocity in the Earth's frame", () => {
    const [{ fields }] = named(decoded(driving("NAV-VELECEF").epoch(CLIMBING)), "NAV-VELECEF");
    const [from, to] = [-50, 50].map((ms) => toEcef(observerAt("drive", CLIMBING + ms)));
    for (const axis of "xyz")
      near(fields[`ecefV${axis.toUpperCase()}`] / 100, (to[axis] - from[axis]) * 10, 0.03);
  });

  it("answers a poll between epochs with the latest one", () => {
    const device = driving("NAV-PVT");
    const [periodic] = named(decoded(device.epoch(CLIMBING)), "NAV-PVT");
    assert.deepEqual(device.receive(encode("NAV-PVT"), CLIMBING + 437), periodic.raw);
  });

  it("stands still for a survey", () => {
    const device = driving("NAV-PVT");
    device.receive(encode("CFG-TMODE3", { flags: 1, svinMinDur: 60, svinAccLimit: 1000 }), CLIMBING);
    const { lat, gSpeed } = named(decoded(device.epoch(CLIMBING)), "NAV-PVT")[0].fields;
    assert.deepEqual([lat, gSpeed], [GREENWICH_PARK.lat, 0]);
  });

  it("lists two bands of four systems in NAV-SIG", () => {
    const output = decoded(driving("NAV-PVT", "NAV-SAT", "NAV-SIG").epoch(START));
    const { satellites } = fixOf(output.filter(({ protocol }) => protocol === "ubx"));
    const heard = satellites.map(({ system, signals }) => `${system} ${signals.map(({ band }) => band)}`);
    assert.deepEqual([...new Set(heard)].sort(), [
      "BeiDou L1,L2",
      "GLONASS L1,L2",
      "GPS L1,L2",
      "Galileo L1,L2",
      "SBAS L1",
    ]);
  });

  it("answers the PUBX,00 poll while NMEA is on, whether UBX is or not", () => {
    const [device, truth] = [driving(), observerAt("drive", CLIMBING)];
    const poll = () => decoded(device.receive(Buffer.from("$PUBX,00*33\r\n"), CLIMBING));
    const speak = (outProto) =>
      device.receive(
        encode("PUBX-41", { portId: 1, inProto: 3, outProto, baudrate: 38400, autobauding: 0 }),
        START,
      );
    speak(2);
    const [{ fields, raw }] = poll();
    assert.match(String(raw), /^\$PUBX,00,\d{6}\.00,\d{4}\.\d+,N,\d{5}\.\d+,[EW],[\d.]+,G3,.*,0,0\*/);
    near(groundDistance(fields, truth), 0, 0.03);
    near(fields.SOG, truth.speed * 3.6, 0.001);
    near(fields.vVel, -truth.climb, 0.001);
    assert.equal(device.receive(raw, CLIMBING).length, 0, "its own echo is no poll");
    speak(1);
    assert.deepEqual(poll(), []);
  });
});
