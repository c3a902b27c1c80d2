const { encode } = require("../../dist/src");
const { hostTime } = require("../../dist/src/common/timing");
const { timeOfWeek } = require("../../dist/src/protocol/gps-time");
const { afterTest } = require("./clean-up");

/** The NAV-PVT of a receiver with a fix and a resolved time. */
function timeFrame(utcMs, fields = {}) {
  const date = new Date(utcMs);
  return encode("NAV-PVT", {
    iTOW: timeOfWeek(utcMs),
    ...{ year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() },
    ...{ hour: date.getUTCHours(), min: date.getUTCMinutes(), sec: date.getUTCSeconds() },
    valid: { validDate: true, validTime: true, fullyResolved: true },
    ...{ tAcc: 20, fixType: 3, flags: { gnssFixOK: true }, numSV: 12, lat: 47.5, lon: 8.25 },
    ...fields,
  });
}

/** Calls `emit(utcMs)` at each second of a clock that is `aheadMs` ahead of the host's, unless it is late for it. */
function everySecond(aheadMs, emit, mayBeLateMs = 1) {
  let timer;
  const plan = () => {
    const second = Math.ceil((hostTime() + aheadMs + 50) / 1000) * 1000;
    const due = second - aheadMs;
    timer = setTimeout(
      () => {
        while (hostTime() < due);
        if (hostTime() < due + mayBeLateMs) emit(second);
        plan();
      },
      due - hostTime() - 15,
    );
  };
  plan();
  afterTest(() => clearTimeout(timer));
}

module.exports = { timeFrame, everySecond };
