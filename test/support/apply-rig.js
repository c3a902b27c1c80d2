const { apply } = require("../../dist/src/configure/apply");
const { readDesiredSettings } = require("../../dist/src/configure/desired-settings");
const { identifiedRig } = require("./serial-receiver");
const { behaviourOf } = require("./simulator-behaviour");

/** A poll of the older messages names at most a port, a pulse or a message. */
function isSetting({ name, raw }) {
  const pollLength = { "CFG-PRT": 1, "CFG-TP5": 1, "CFG-MSG": 2 }[name] ?? 0;
  return name.startsWith("CFG-") && name !== "CFG-VALGET" && raw.length - 8 > pollLength;
}

/** An identified receiver on a pseudo-terminal. `writes()` takes the settings that it got since the last call. */
async function applyRig(test, model, options = {}) {
  const rig = await identifiedRig(test, model, options);
  const { target } = rig;
  return Object.assign(rig, {
    apply: (wishes, applyOptions) => apply(target, readDesiredSettings(wishes), applyOptions),
    writes: () => rig.received.splice(0).filter(isSetting),
    behaviour: () => behaviourOf(rig.device),
  });
}

const resultsOf = ({ settings }) => Object.fromEntries(settings.map(({ name, result }) => [name, result]));
const reasonOf = ({ settings }, name) => settings.find((setting) => setting.name === name).reason;
const hexOf = (frames) => frames.map(({ raw, bytes }) => (raw ?? bytes).toString("hex"));

module.exports = { applyRig, resultsOf, reasonOf, hexOf };
