const { observerAt } = require("../../dist/src/simulator/motion");
const { sceneAt } = require("../../dist/src/simulator/scene");
const { SubframeSchedule } = require("../../dist/src/simulator/subframe-schedule");
const { ubxOutput } = require("../../dist/src/simulator/ubx-output");
const { nmea } = require("../support/frames");
const { answerAt } = require("../support/mqtt");
const { seeded } = require("../support/seeded");
const { timeFrame } = require("../support/time-source");

const MEASURE_EVERY = 120;
const NOISE_EVERY = 97;
const DAY_MS = 86_400_000;

/** The service answers each measurement with a latitude of its own, so that a mix-up shows. */
const latitudeFor = (tow) => 40 + tow / 1e8;

/** A drive at 1 Hz. It ends before today, and an hour after its start comes a midnight. */
class Stream {
  count = 0;
  noiseBursts = 0;
  /** The time of each measurement, by its time of week. */
  measuredAt = new Map();
  #subframes = new SubframeSchedule();
  #random = seeded(9);

  constructor(epochs) {
    this.startMs = (Math.floor((Date.now() - 2000 * epochs) / DAY_MS) - 2) * DAY_MS - 3_600_000;
  }

  /** The time of the next epoch. */
  get time() {
    return this.startMs + 1000 * this.count;
  }

  /** The next epoch's bytes, and the time of week of its measurement if it has one. */
  next({ measures = this.count % MEASURE_EVERY === 0 } = {}) {
    const { time } = this;
    const where = observerAt("drive", time);
    const { lat, lon, height, speed, heading } = where;
    const millimetres = (metres) => Math.round(1000 * metres);
    const fix = timeFrame(time, {
      lat,
      lon,
      hMSL: millimetres(height),
      gSpeed: millimetres(speed),
      headMot: heading,
      hAcc: 1500,
    });
    const parts = [...(this.count++ % NOISE_EVERY === 0 ? [this.#noise(fix)] : []), fix];
    if (!measures) return { bytes: Buffer.concat(parts) };
    const scene = sceneAt(time, where);
    const measx = ubxOutput("RXM-MEASX", scene);
    const tow = measx.readUInt32LE(10);
    this.measuredAt.set(tow, time);
    // A new schedule repeats every ephemeris, which an unplug may have cut off.
    if (this.measuredAt.size % 5 === 0) this.#subframes = new SubframeSchedule();
    parts.push(...this.#subframes.due(scene), measx, nmea(`GNTXT,01,01,02,epoch ${this.count}`));
    return { bytes: Buffer.concat(parts), tow };
  }

  /** What CloudLocate would say to a request. */
  answer(request) {
    const body = request[0] === 0xb5 ? request : Buffer.from(JSON.parse(request).body, "base64");
    const tow = body.readUInt32LE(10);
    return answerAt(latitudeFor(tow), new Date(this.measuredAt.get(tow)).toISOString().slice(0, 19));
  }

  /** Random bytes, a frame cut short, or a frame with a wrong bit. */
  #noise(frame) {
    const below = (limit) => Math.floor(this.#random() * limit);
    const kind = this.noiseBursts++ % 3;
    if (kind === 0) return Buffer.alloc(1 + below(200)).map(() => below(256));
    if (kind === 1) return frame.subarray(0, 1 + below(frame.length - 3));
    const damaged = Buffer.from(frame);
    damaged[below(frame.length)] ^= 1 << below(8);
    return damaged;
  }
}

module.exports = { Stream, latitudeFor };
