const { ACTIONS } = require("../../../dist/src/configure/actions");
const { identifiedRig } = require("../../support/serial-receiver");

/** A simulated receiver on a pseudo-terminal, with `run(action, payload, rest of the msg)`. */
async function connect(test, model, options = {}) {
  const rig = await identifiedRig(test, model, options);
  const { target } = rig;
  const run = async (action, payload, rest) => ACTIONS[action]({ payload, ...rest })(target);
  const sent = (name) => rig.received.filter((frame) => frame.name === name).map(({ raw }) => raw);
  return Object.assign(rig, { run, sent });
}

/** The frames of a dry run, for which no receiver is needed. */
async function dryRun(action, payload, rest, identity = { configuration: "keys", port: "USB" }) {
  return (await ACTIONS[action]({ payload, dryRun: true, ...rest })({ identity, receiver: {} })).frames;
}

module.exports = { connect, dryRun };
