const assert = require("node:assert/strict");
const { Writable } = require("node:stream");
const { drive } = require("../../dist/bench/drive");
const { Viewers } = require("../../dist/src/dashboard/viewers");
const { DashboardModel } = require("../../dist/src/dashboard/dashboard-model");
const { InputRouter } = require("../../dist/src/dashboard/input-router");
const { encode } = require("../../dist/src");
const { afterTest } = require("../support/clean-up");
const { PageModel } = require("../support/page-model");
const { splitFrames } = require("../support/frames");
const { capture } = require("../support/needs");

const START = Date.UTC(2026, 5, 1);
const MINUTE = 60_000;

/** A board with a clock of the test's own. */
function rig(limit = 5) {
  const model = new DashboardModel();
  const viewers = new Viewers(model, { limit, token: "t", settings: {} });
  const it = { model, viewers, now: 0 };
  it.router = new InputRouter(
    model,
    (work) => work(),
    () => it.now,
  );
  afterTest(() => it.router.close());
  it.state = () => JSON.parse(JSON.stringify(viewers.snapshot(it.now)));
  it.first = () => it.state().receivers[0];
  it.at = (ms, payload) => {
    it.now = ms;
    it.router.takeMessage({ payload: { name: "a", time: new Date(START + ms).toISOString(), ...payload } });
  };
  it.frames = (bytes) => splitFrames(bytes).forEach((frame) => it.router.takeFrame(frame, { source: "a" }));
  /** A page that takes nothing while `isStuck`. */
  it.open = () => {
    const page = new PageModel();
    page.stream = new Writable({
      write(chunk, _encoding, done) {
        page.take(chunk);
        if (page.isStuck) page.release = done;
        else done();
      },
    });
    viewers.admit(page.stream, it.now);
    return page;
  };
  return it;
}

const segmentsOf = ({ items }) => items.filter((item) => item.at(-1) === 1).length;

function metresFromTrail({ lat, lon }, trail) {
  const flat = trail.map((point) => [(point[1] - lon) * Math.cos((lat * Math.PI) / 180), point[0] - lat]);
  const distances = flat.slice(1).map(([x, y], index) => {
    const [dx, dy] = [flat[index][0] - x, flat[index][1] - y];
    const along = Math.max(0, Math.min(1, -(x * dx + y * dy) / (dx * dx + dy * dy)));
    return Math.hypot(x + along * dx, y + along * dy);
  });
  return 111_195 * Math.min(...distances);
}

describe("dashboard: history", () => {
  it("is as small after a day at 10 Hz as after an hour, and keeps the route and the peaks", function () {
    this.timeout(120_000);
    const { model, state, first } = rig();
    const [positions, passed] = [drive(), []];
    const worstError = () => {
      const trail = first().receiverTrail.items;
      return Math.max(...passed.map((place) => metresFromTrail(place, trail)));
    };
    let sizeAfterAnHour;
    for (let epoch = 1; epoch <= 864_000; epoch++) {
      const position = positions.next().value;
      if (epoch === 5000) Object.assign(position, { speed: 77, alt: -33 });
      if (epoch % 997 === 1) passed.push(position);
      model.receiver("car").takePosition(position, "given", epoch * 100);
      if (epoch === 36_000) sizeAfterAnHour = JSON.stringify(state()).length;
      // 300 miles.
      if (epoch === 242_000) assert.ok(worstError() < 30, `${worstError()} m`);
    }
    const { speeds, altitudes, receiverTrail, trip } = first();
    assert.ok(JSON.stringify(state()).length < 1.2 * sizeAfterAnHour && sizeAfterAnHour < 120_000);
    assert.ok(worstError() < 200, `${worstError()} m`);
    assert.deepEqual([segmentsOf(receiverTrail), segmentsOf(speeds), speeds.items[0][0]], [1, 1, START]);
    assert.equal(Math.max(...speeds.items.map(([, , high]) => high)), 77);
    assert.equal(Math.min(...altitudes.items.map(([, low]) => low)), -33);
    assert.equal(speeds.items.at(-1)[0] - speeds.items.at(-11)[0], 10_000);
    assert.ok(Math.abs(trip.distance / (20 * 86_400) - 1) < 0.001);
  });

  it("joins the points of a device that reports twice an hour, and does not call it stale between them", () => {
    const { at, first } = rig();
    for (let index = 0; index < 25; index++) at(index * 30 * MINUTE, { lat: 50 + index / 100, lon: 8 });
    const { receiverTrail, receiver } = first();
    assert.deepEqual([receiverTrail.items.length, segmentsOf(receiverTrail)], [25, 1]);
    assert.equal(receiver.staleAfter, 90 * MINUTE);
  });

  it("starts a segment after a lost fix or an outage, and keeps a real fix at 0, 0", () => {
    const { at, first } = rig();
    for (let second = 0; second < 110; second++) {
      const hasFix = (second >= 60 && second < 70) || second >= 100;
      at(second * 1000, hasFix ? { lat: 0, lon: (second - 60) / 1e4 } : { valid: false });
    }
    const { receiverTrail } = first();
    assert.deepEqual([receiverTrail.items.length, segmentsOf(receiverTrail)], [20, 2]);
    assert.deepEqual(receiverTrail.items[0], [0, 0, 1]);
    at(60 * MINUTE, { lat: 1, lon: 1 });
    assert.deepEqual([segmentsOf(first().receiverTrail), first().receiver.staleAfter], [3, 5000]);
  });

  it('takes the mode "none" for no fix, whatever coordinates are left over', () => {
    const { at, first } = rig();
    at(0, { mode: "none", lat: 1, lon: 1 });
    const { receiver, receiverTrail } = first();
    assert.deepEqual(
      [receiver.value.valid, receiver.value.lat, receiverTrail],
      [false, undefined, undefined],
    );
  });

  it("stays bounded, with its start, when the fix comes and goes; and does not grow while parked", () => {
    const [flapping, parked] = [rig(), rig()];
    for (let second = 0; second < 12_000; second++) {
      flapping.at(second * 1000, second % 2 ? { valid: false } : { lat: 1, lon: second / 1e4, speed: 11 });
      parked.at(second * 1000, { lat: 50 + (second % 3) / 1e6, lon: 8 });
    }
    const { receiverTrail, speeds } = flapping.first();
    assert.ok(receiverTrail.items.length <= 2000 && speeds.items.length <= 720);
    assert.deepEqual(receiverTrail.items[0], [1, 0, 1]);
    assert.equal(parked.first().receiverTrail.items.length, 2);
  });

  it("keeps a chart's times rising when a recording loops", () => {
    const { at, first } = rig();
    for (const second of [0, 1, 2, 3, 0, 1]) at(second * 1000, { lat: 1, lon: 1, speed: second });
    assert.deepEqual(
      first().speeds.items.map(([time]) => time - START),
      [0, 1000],
    );
  });

  it("keeps origins apart, and counts the trip from one of them", () => {
    const { at, first } = rig();
    for (let second = 0; second <= 100; second++) {
      at(second * 1000, { lat: second / 11_119.5, lon: 0, speed: 10 });
      if (second % 50 === 0)
        at(second * 1000 + 1, { origin: "snapshot", lat: second / 11_119.5, lon: 0.002 });
    }
    const { trip, snapshotTrail, cloudlocate } = first();
    assert.deepEqual([trip.distance, snapshotTrail.items.length, cloudlocate], [1000, 3, undefined]);
  });
});

describe("dashboard: panels", () => {
  it("reads survey-in and jamming from real receivers", function () {
    const [base, jammed] = [rig(), rig()];
    base.frames(capture(this, "mixed/rtcm3.log"));
    const { state, duration, accuracy, lat, lon } = base.first().survey.value;
    assert.deepEqual(
      [state, duration, accuracy, lat.toFixed(4), lon.toFixed(4)],
      ["done", 30, 0.8383, "32.0658", "34.7738"],
    );
    jammed.frames(capture(this, "measx/open-sky-cold-start.ubx"));
    const jamming = jammed.first().jamming.value;
    assert.deepEqual([jamming.state, jamming.spoofing, jamming.bands.length], ["warning", "indicated", 2]);
    assert.deepEqual(jamming.frequencies[0], { hertz: 1_575_420_000, jammed: true });
  });

  it("takes a timing receiver's variance as an accuracy, and gives no place before an observation", () => {
    const { frames, first } = rig();
    frames(encode("TIM-SVIN", { active: 1 }));
    assert.deepEqual(first().survey.value, { state: "running", duration: 0, observations: 0 });
    frames(encode("TIM-SVIN", { active: 1, obs: 9, meanX: 637_813_700, meanV: 4e6 }));
    const { accuracy, lat, altEllipsoid } = first().survey.value;
    assert.deepEqual([accuracy, lat, altEllipsoid], [2, 0, 0]);
  });

  it("shows chrony's reports alike in its own names and in Telegraf's", () => {
    const { inTelegrafNames } = require("../../dist/src/chronyc/telegraf");
    const source = {
      name: "GPS",
      mode: "refclock",
      state: "not-combined",
      stratum: 0,
      poll: 2,
      reach: 255,
      sampleAge: 1,
      offset: 1e-3,
      error: 0.1,
    };
    const tracking = {
      stratum: 1,
      systemTime: 2e-6,
      lastOffset: 1e-6,
      rmsOffset: 3e-6,
      frequency: 4,
      skew: 1,
      leap: "insert",
    };
    for (const rename of [(result) => result, inTelegrafNames]) {
      const { router, state } = rig();
      for (const [report, payload] of Object.entries({ sources: [source], tracking }))
        router.takeMessage({ topic: `chrony/${report}`, payload: rename({ report, payload }).payload });
      assert.deepEqual([state().chronySources.value, state().chronyTracking.value], [[source], tracking]);
    }
  });

  it("charts the clock's offset, with a gap while there is none", () => {
    const { model, state } = rig();
    [1e-9, undefined, -2e-9].forEach((offset, second) =>
      model.takeClock({ offset }, 0, START + second * 1000),
    );
    assert.deepEqual(state().clockOffsets.items, [
      [START, 1e-9, 1e-9, 1],
      [START + 2000, -2e-9, -2e-9, 1],
    ]);
  });
});

describe("dashboard: viewers", () => {
  it("brings a page that keeps up, and one that was stuck, to the state that a reload shows", () => {
    const { model, viewers, at, open } = rig();
    const [quick, slow] = [open(), open()];
    const positions = drive();
    slow.isStuck = true;
    for (let step = 1; step <= 6000; step++) {
      at(step, { ...positions.next().value, time: new Date(START + step * 1000).toISOString() });
      // More receivers than fit, which come back after they were forgotten.
      if (step % 7 === 0) at(step, { name: `unit ${step % 40}`, lat: step / 1e3, lon: 1 });
      if (step === 900) model.find("car").obey("reset-trip");
      if (step % 20 === 0) viewers.update(step);
    }
    assert.deepEqual([quick.events.length, slow.events.length], [301, 2]);
    assert.ok(slow.stream.writableLength < 5000);
    slow.isStuck = false;
    slow.release();
    viewers.update(6001);
    const reloaded = open();
    assert.equal(Object.keys(reloaded.receivers).length, 32);
    for (const page of [quick, slow]) assert.deepEqual(page.receivers, reloaded.receivers);
  });

  it("sends a quiet page the time, drops one that stays stuck, and gives its place to another", () => {
    const { viewers, open } = rig(2);
    const [quiet, stuck] = [open(), open()];
    assert.deepEqual(open().events, [{ type: "busy", limit: 2 }]);
    stuck.isStuck = true;
    for (let now = 0; now <= 36_000; now += 200) viewers.update(now);
    assert.deepEqual([quiet.events.length, quiet.events.at(-1)], [10, { type: "update", now: 36_000 }]);
    assert.deepEqual([stuck.stream.destroyed, open().events[0].type], [true, "snapshot"]);
  });
});
