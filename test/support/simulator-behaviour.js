const { roundTo } = require("../../dist/src/common/values");
const { SYSTEMS } = require("../../dist/src/protocol/systems");
const { savesPower } = require("../../dist/src/simulator/config/rules");
const { GNSS } = require("../../dist/src/simulator/models");
const { givenPosition } = require("../../dist/src/simulator/time-mode");

function timePulseOf(settings, tp = "TP1") {
  const pulse = (suffix) => {
    const value = (item) => settings.get(`TP-${item}${suffix}_${tp}`);
    const periodUs = settings.isOn("TP-PULSE_DEF") ? value("FREQ") && 1e6 / value("FREQ") : value("PERIOD");
    const lengthUs = settings.isOn("TP-PULSE_LENGTH_DEF") ? value("LEN") : (periodUs * value("DUTY")) / 100;
    return { periodUs: roundTo(periodUs, 2), lengthUs: roundTo(lengthUs, 2) };
  };
  return {
    enabled: settings.isOn(`TP-${tp}_ENA`),
    ...pulse(settings.isOn(`TP-USE_LOCKED_${tp}`) ? "_LOCK" : ""),
    unlockedLengthUs: pulse("").lengthUs,
    rising: settings.isOn(`TP-POL_${tp}`),
    grid: ["UTC", "GPS", "GLONASS", "BeiDou", "Galileo"][settings.get(`TP-TIMEGRID_${tp}`)],
  };
}

function timeModeOf(settings) {
  const metres = (item) => settings.get(`TMODE-${item}`) / 1e4;
  const mode = settings.get("TMODE-MODE");
  if (mode === 0) return { mode: "off" };
  if (mode === 1)
    return {
      mode: "survey",
      minDuration: settings.get("TMODE-SVIN_MIN_DUR"),
      accuracy: metres("SVIN_ACC_LIMIT"),
    };
  const { x, y, z } = givenPosition(settings);
  return {
    mode: "fixed",
    position: { x: roundTo(x, 4), y: roundTo(y, 4), z: roundTo(z, 4) },
    accuracy: metres("FIXED_POS_ACC"),
  };
}

/** What a simulated receiver's settings amount to on its port, in the same terms for every generation. */
function behaviourOf({ memory: { ram: settings, model }, port }) {
  const rates = model.messages.map((name) => [name, settings.rateOf(name, port)]);
  const isCyclic = model.keys ? settings.get("PM-OPERATEMODE") === 2 : settings.isOn("OLDPM-CYCLIC");
  return {
    periodMs: settings.periodMs,
    rate: 1000 / settings.periodMs,
    baud: settings.baudOf(port),
    protocols: { in: settings.protocolsOn(port, "IN"), out: settings.protocolsOn(port, "OUT") },
    messages: Object.fromEntries(rates.filter(([, rate]) => rate > 0)),
    constellations: settings.systems.map((gnss) => SYSTEMS[GNSS.indexOf(gnss)]),
    dynamicModel: settings.get("NAVSPG-DYNMODEL"),
    elevationMask: settings.get("NAVSPG-INFIL_MINELEV"),
    powerMode: savesPower(settings) ? (isCyclic ? "cyclic" : "onOff") : "full",
    timePulse: timePulseOf(settings, model.pulse),
    cableDelayNs: settings.get("TP-ANT_CABLEDELAY"),
    timeMode: timeModeOf(settings),
  };
}

module.exports = { behaviourOf };
