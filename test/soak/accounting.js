const { readFileSync } = require("node:fs");
const { basename } = require("node:path");
const { filesIn } = require("../support/tracks");
const { latitudeFor } = require("./stream");

const add = (counts, name, count = 1) => void (counts[name] = (counts[name] ?? 0) + count);

/** What was sent, and what the probe says the nodes made of it. */
class Accounting {
  /** Sent while no port was unplugged and no deploy ran, so that each must arrive. */
  due = { epochs: [], measurements: [] };
  /** Acknowledged: the node called `done` without an error. */
  points = { receiver: [], cloudlocate: [], snapshot: [] };
  measurements = new Set();
  lines = [];
  answered = new Set();
  reported = new Set();
  wrongAnswers = 0;
  starts = 0;
  /** By node: messages sent or completed, and inputs that await their `done`. */
  worked = {};
  owed = {};
  errors = {};

  take({ facts = [], worked = {}, owed = {} }) {
    for (const [id, count] of Object.entries(worked)) add(this.worked, id, count);
    for (const [id, count] of Object.entries(owed)) add(this.owed, id, count);
    for (const [kind, ...values] of facts) this[`on_${kind}`](...values);
  }

  on_started() {
    this.starts++;
  }

  on_point(origin, time) {
    this.points[origin].push(time);
  }

  on_measurement(tow) {
    this.measurements.add(tow);
  }

  on_line(line) {
    this.lines.push(line.trim());
  }

  on_answered(tow, lat) {
    this.answered.add(tow);
    if (lat !== latitudeFor(tow)) this.wrongAnswers++;
  }

  on_error(id, code, tow) {
    add(this.errors, `${id} ${code}`);
    if (id === "cloudlocate" && tow !== null) this.reported.add(tow);
  }

  /** Each count, with the items that are missing from the far end. */
  balance(tracks, cardText) {
    const onDisk = { receiver: [], cloudlocate: [], snapshot: [] };
    for (const path of filesIn(tracks)) {
      const times = onDisk[basename(path).split("_")[0]];
      for (const [, time] of readFileSync(path, "utf8").matchAll(/<trkpt.*?<time>(.*?)</g))
        times.push(Date.parse(time));
    }
    const row = (name, wanted, found) => {
      const present = new Set(found);
      return { name, count: wanted.length, missing: wanted.filter((item) => !present.has(item)) };
    };
    const results = [...this.answered, ...this.reported];
    return [
      row("epochs sent on a sound link, in GPX", this.due.epochs, onDisk.receiver),
      ...Object.entries(this.points).map(([origin, times]) =>
        row(`acknowledged ${origin} points, in GPX`, times, onDisk[origin]),
      ),
      row("measurements sent on a sound link, with a result", this.due.measurements, results),
      row("acknowledged measurements, with a result", [...this.measurements], results),
      row("acknowledged OpenLog lines, on the card", this.lines, cardText.split("\n")),
    ];
  }
}

module.exports = { Accounting };
