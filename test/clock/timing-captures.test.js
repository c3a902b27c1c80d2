const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { ppsRig } = require("../support/fake-pps");
const { splitFrames } = require("../support/frames");
const { capture, needProgram } = require("../support/needs");
const { gateRig, GPS_EPOCH, WEEK } = require("../support/time-stream");

const weekStart = (week) => (GPS_EPOCH + week * WEEK) / 1000;

/** The truth is read from the bytes of each epoch's opening message, from which the gate takes no second. */
const RECORDINGS = {
  "m8t-survey.log": {
    opener: "TIM-TP",
    // On the UTC grid, and about the next pulse.
    truth: (raw) => ({
      second: weekStart(raw.readUInt16LE(18)) + raw.readUInt32LE(6) / 1000 - 1,
      nextQErrPs: raw.readInt32LE(14),
    }),
    epochs: 151,
  },
  "zed-f9t-5min.ubx": {
    opener: "RXM-RAWX",
    truth: (raw) => ({
      second: weekStart(raw.readUInt16LE(14)) + Math.round(raw.readDoubleLE(6)) - raw.readInt8(16),
    }),
    epochs: 299,
  },
};

function epochsOf(bytes, { opener, truth, epochs: count }) {
  const epochs = [];
  for (const { name, raw } of splitFrames(bytes)) {
    if (name === opener) epochs.push({ ...truth(raw), frames: [] });
    epochs.at(-1).frames.push(raw);
  }
  return epochs.slice(0, count);
}

describe("recordings of timing receivers", () => {
  for (const [name, recording] of Object.entries(RECORDINGS)) {
    it(`${name} gives every pulse its second and its correction, on a clock 1000 s slow`, async function () {
      const epochs = epochsOf(capture(this, `timing/${name}`), recording);
      const pps = ppsRig();
      const rig = gateRig({ reference: pps.reference });
      for (const [index, { second, frames }] of epochs.entries()) {
        pps.edge(second - 1000, -Math.round((epochs[index - 1]?.nextQErrPs ?? 0) / 1000));
        rig.send((second - 1000) * 1000 + 60, ...frames);
        await pps.pass(1000);
      }
      assert.equal(epochs.length, recording.epochs);
      assert.deepEqual(
        rig.marks.map(({ utcSeconds, arrivedAt, isPrompt, taiMinusUtc }) => [
          utcSeconds,
          arrivedAt,
          isPrompt,
          taiMinusUtc,
        ]),
        epochs.slice(2).map(({ second }) => [second, (second - 1000) * 1000 + 60, true, 37]),
      );
      assert.equal(pps.samples.length, epochs.length - 7);
      for (const { offset } of pps.samples) assert.ok(Math.abs(offset - 1000) < 0.6e-9, String(offset));
    });

    it(`${name} has the seconds that gpsdecode finds`, function () {
      const input = capture(this, `timing/${name}`);
      const reports = execFileSync(needProgram(this, "gpsdecode"), {
        input,
        encoding: "utf8",
        maxBuffer: 1e8,
      });
      const times = [...reports.matchAll(/"class":"TPV".*?"time":"(.*?)"/g)].map(([, time]) =>
        Math.round(Date.parse(time) / 1000),
      );
      const rig = gateRig();
      for (const [index, { frames }] of epochsOf(input, recording).entries())
        rig.send(index * 1000, ...frames);
      // gpsdecode may leave out the first epoch or the last.
      const [first, last] = [rig.prompt()[0], times.at(-1)];
      const theirs = [...new Set(times)].filter((time) => time >= first);
      assert.ok(theirs.length >= recording.epochs - 3);
      assert.deepEqual(
        rig.prompt().filter((time) => time <= last),
        theirs,
      );
    });
  }
});
