const { SimulatedClock } = require("../../dist/bench/phc/simulated-clock");
const { afterTest } = require("./clean-up");

const systemError = (code) => Object.assign(new Error(code), { code });

/**
 * A simulated clock behind `PhcDevice`, running on `performance.now`. Its receiver speaks to `listener`.
 * `faults` maps a call's name, "open" included, to a function that runs first and may throw or hang.
 */
function simulatedPhc(conditions) {
  const clock = new SimulatedClock(conditions);
  const startedAt = performance.now();
  const phc = { clock, calls: [], faults: {}, listener: { mark() {}, correction() {} } };
  const catchUp = () => clock.advanceTo((performance.now() - startedAt) / 1000, phc.listener);
  const call =
    (name, act = () => {}) =>
    async (value) => {
      phc.calls.push(name);
      await phc.faults[name]?.();
      catchUp();
      return act(value);
    };
  phc.open = call("open", () => ({
    maxFrequency: 500_000,
    listen: call("listen"),
    readEdges: call("readEdges", () => clock.readEdges()),
    compare: call("compare", () => clock.compare()),
    frequency: call("frequency", () => clock.adjustmentPpb),
    setFrequency: call("setFrequency", (ppb) => void (clock.adjustmentPpb = ppb)),
    step: call("step", (ns) => clock.step(ns)),
    close: call("close"),
  }));
  const ticker = setInterval(catchUp, 50);
  afterTest(() => clearInterval(ticker));
  return phc;
}

module.exports = { simulatedPhc, systemError };
