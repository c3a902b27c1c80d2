const { encode } = require("../../dist/src");
const { TimeGate } = require("../../dist/src/clock/time/gate");
const { nmea, splitFrames } = require("./frames");

const GPS_EPOCH = Date.UTC(1980, 0, 6);
const WEEK = 604_800_000;
const seconds = (iso) => Date.parse(iso) / 1000;

/** An epoch at a POSIX second, which may have a fraction. With `isLeap` it is the 23:59:60 after that second. */
function moment(utcSeconds, { count = 18, isLeap = false } = {}) {
  const ms = Math.round(utcSeconds * 1000);
  const [year, month, day, hour, min, sec, milli] = new Date(ms).toISOString().match(/\d+/g).map(Number);
  const gps = ms - GPS_EPOCH + (count + Number(isLeap)) * 1000;
  const calendar = { year, month, day, hour, min, sec: isLeap ? 60 : sec, nano: milli * 1e6 };
  const two = (...values) => values.map((value) => String(value).padStart(2, "0")).join("");
  const time = `${two(hour, min, calendar.sec)}.${two(Math.floor(milli / 10))}`;
  return {
    calendar,
    iTOW: gps % WEEK,
    week: Math.floor(gps / WEEK),
    count,
    time,
    date: two(day, month, year % 100),
  };
}

const RESOLVED = { validDate: true, validTime: true, fullyResolved: true };
const say = {
  pvt: ({ calendar, iTOW }, more) =>
    encode("NAV-PVT", {
      iTOW,
      ...calendar,
      valid: RESOLVED,
      fixType: 3,
      flags: { gnssFixOK: true },
      ...more,
    }),
  timeUtc: ({ calendar, iTOW }, validUTC = true) =>
    encode("NAV-TIMEUTC", { iTOW, ...calendar, valid: { validTOW: true, validWKN: true, validUTC } }),
  timeGps: ({ iTOW, week, count }, leapSValid = true) =>
    encode("NAV-TIMEGPS", {
      iTOW,
      week,
      leapS: count,
      valid: { towValid: true, weekValid: true, leapSValid },
    }),
  timeLs: ({ iTOW, count }, more) =>
    encode("NAV-TIMELS", {
      iTOW,
      currLs: count,
      srcOfCurrLs: 2,
      srcOfLsChange: 2,
      valid: { validCurrLs: true, validTimeToLsEvent: true },
      ...more,
    }),
  tos: ({ calendar: { year, month, day, hour, min, sec }, iTOW, week }, flags) =>
    encode("TIM-TOS", {
      year,
      month,
      day,
      hour,
      minute: min,
      second: sec,
      week,
      TOW: iTOW / 1000,
      gnssOffset: 7,
      flags: { UTCTimeValid: true, gnssTimeValid: true, ...flags },
    }),
  status: ({ iTOW }, gpsFix = 3) => encode("NAV-STATUS", { iTOW, gpsFix, flags: { gpsFixOk: gpsFix > 0 } }),
  nextPulse: ({ iTOW, week }, more) =>
    encode("TIM-TP", { towMS: (iTOW + 1000) % WEEK, week, qErr: -4000, ...more }),
  rmc: ({ time, date }, status = "A", mode = "A") =>
    nmea(`GNRMC,${time},${status},4730.0000,N,00815.0000,E,0.0,,${date},,,${mode}`),
  gga: ({ time }, quality = 1) =>
    nmea(`GNGGA,${time},4730.0000,N,00815.0000,E,${quality},08,1.0,400.0,M,48.0,M,,`),
  zda: ({ time, date, calendar }) =>
    nmea(`GNZDA,${time},${date.slice(0, 2)},${date.slice(2, 4)},${calendar.year},00,00`),
  pubx: ({ time, date }, count = "18") => nmea(`PUBX,04,${time},${date},1.00,2400,${count},0,0.000,21,`),
  gsv: () => nmea("GPGSV,1,1,04,01,40,083,46,02,17,308,41,12,07,344,39,14,22,228,45"),
};

/** A gate, what it gives, and `send`, which delivers bytes from a host time on at a line's pace. */
function gateRig({ settings, wasStalled = () => false, live = true, msPerByte = 0.087, reference } = {}) {
  const [marks, corrections] = [[], []];
  const output = {
    mark: (mark) => (marks.push(mark), reference?.mark(mark)),
    correction: (correction) => (corrections.push(correction), reference?.correction(correction)),
  };
  const gate = new TimeGate({ allowNotLive: false, leapSecond: {}, ...settings }, output, wasStalled);
  let now = 0;
  function send(at, ...messages) {
    now = at;
    for (const frame of splitFrames(Buffer.concat(messages))) {
      gate.push(frame, { protocol: frame.protocol, source: "test", receivedAt: now, live });
      now += frame.raw.length * msPerByte;
    }
  }
  /** Seconds `from` to `to`, the latter excluded, each arriving `lagMs` late. */
  function run(from, to, messages = (epoch) => [say.pvt(epoch)], lagMs = 100) {
    for (let second = from; second < to; second++)
      send(second * 1000 + lagMs, ...messages(moment(second), second));
  }
  const prompt = () => marks.filter(({ isPrompt }) => isPrompt).map(({ utcSeconds }) => utcSeconds);
  return { gate, marks, corrections, send, run, prompt, code: () => gate.reason(now)?.code };
}

const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);

module.exports = { seconds, moment, say, gateRig, range, RESOLVED, WEEK, GPS_EPOCH };
