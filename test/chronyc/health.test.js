const assert = require("node:assert/strict");
const { statusOf } = require("../../dist/nodes/chronyc/status");
const { judgeHealth } = require("../../dist/src/chronyc/health");

const live = { poll: 2, reach: 255, sampleAge: 3, offset: 0 };
const serial = (more) => ({ ...live, name: "GPS", mode: "refclock", error: 0.1, jitter: 0.01, ...more });
const pulse = (more) => ({ ...live, name: "PPS", mode: "refclock", error: 1e-6, jitter: 1e-6, ...more });
const server = (more) => ({ ...live, name: "192.0.2.1", mode: "server", error: 0.02, jitter: 1e-3, ...more });

function judge(sources, { refid = "", systemTime = 0, selections } = {}) {
  const stats = sources.map(({ name, offset, jitter }) => ({
    name,
    offset,
    samples: 8,
    standardDeviation: jitter,
  }));
  return judgeHealth({ tracking: { systemTime, leap: "normal" }, sources, stats, selections }, refid);
}
const verdict = ({ level, state, suggestedOffset }) => [level, state, suggestedOffset];

describe("chrony's health", () => {
  it("says when there is no GNSS source, or none of that name", () => {
    const health = judge([server({ state: "selected" })]);
    assert.deepEqual([...verdict(health), health.synchronised], ["error", "missing", undefined, true]);
    assert.match(judge([serial()], { refid: "NMEA" }).advice[0], /one that it has: GPS/);
  });

  it("takes a named server for the GNSS source", () => {
    const sources = [server({ state: "selected", configuredName: "pi.lan" })];
    assert.deepEqual(verdict(judge(sources, { refid: "PI.lan" })), ["ok", "selected", undefined]);
  });

  it("does not believe a selected source whose sample is old", () => {
    const health = judge([serial({ state: "selected", reach: 0b11100000, sampleAge: 21 })]);
    assert.deepEqual([...verdict(health), health.synchronised], ["error", "stale", undefined, false]);
  });

  it("says what to check when chrony hears a reference clock but drops its samples", () => {
    const health = judge([pulse({ state: "unusable", sampleAge: undefined })]);
    assert.deepEqual(verdict(health), ["error", "no-samples", undefined]);
    assert.match(health.advice.join(" "), /"poll 2".*"lock"/);
  });

  it("leaves serial time that numbers pulses alone until it risks the wrong second", () => {
    const withDelay = (offset) =>
      judge([serial({ state: "unusable", offset }), pulse({ state: "selected" })]);
    assert.deepEqual(verdict(withDelay(0.09)), ["ok", "selected", 0.09]);
    assert.deepEqual(verdict(withDelay(0.43)), ["warning", "selected", 0.43]);
  });

  it("blames serial time and not the pulse when the two disagree", () => {
    const { sources } = judge([
      serial({ state: "falseticker", offset: 0.3 }),
      pulse({ state: "falseticker" }),
    ]);
    assert.deepEqual(
      sources.map(({ suggestedOffset }) => suggestedOffset),
      [0.3, undefined],
    );
  });

  it("sees that a selected source is late from the servers that it outvotes", () => {
    const health = judge([serial({ state: "selected" }), server({ state: "falseticker", offset: -0.43 })]);
    assert.deepEqual(verdict(health), ["warning", "selected", 0.43]);
  });

  it("suggests no offset within a server's error, or for whole seconds", () => {
    const beside = (source) => judge([source, server({ state: "selected" })]);
    assert.deepEqual(verdict(beside(pulse({ state: "combined", offset: 0.015 }))), [
      "ok",
      "combined",
      undefined,
    ]);
    for (const offset of [1.002, -18]) {
      const health = beside(pulse({ state: "falseticker", offset }));
      assert.deepEqual(verdict(health), ["error", "falseticker", undefined]);
      assert.match(health.advice[0], /wrong second/);
    }
  });

  it("warns of pulses that never come while serial time is in use", () => {
    const health = judge([serial({ state: "selected" }), pulse({ reach: 0, sampleAge: undefined })]);
    assert.deepEqual(verdict(health), ["warning", "selected", undefined]);
    assert.match(health.summary, /PPS has given chrony no samples/);
  });

  it("passes on chrony's reason for not using a source", () => {
    const selections = [
      { name: "GPS", reason: "another source has the prefer option", effectiveOptions: [] },
    ];
    const health = judge([serial({ state: "not-combined" }), server({ state: "selected" })], { selections });
    assert.deepEqual(verdict(health), ["warning", "standby", undefined]);
    assert.match(health.summary, /prefer option\. The clock follows 192/);
  });

  it("advises a step for a clock that is far off", () => {
    const health = judge([serial({ state: "selected" })], { systemTime: 7200 });
    assert.match(`${health.level} ${health.summary} ${health.advice}`, /^warning.*2 h behind.*makestep/);
  });

  it("does not show old tracking as good", () => {
    const referenceTime = new Date(Date.now() - 600_000).toISOString();
    const payload = { leap: "normal", name: "GPS", referenceTime, updateInterval: 16, systemTime: 0 };
    const { fill, text } = statusOf({ report: "tracking", payload });
    assert.equal(fill, "yellow");
    assert.match(text, /^10(\.\d)? min old$/);
  });
});
