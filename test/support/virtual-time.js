const { setImmediate: nextTurn } = require("node:timers/promises");
const { afterTest } = require("./clean-up");

/** Replaces the global timers and `performance.now` for one test, so that hours of waiting take no time. */
function useVirtualTime() {
  const real = { setTimeout, clearTimeout, setInterval, clearInterval };
  const timers = new Set();
  let now = 0;
  const adder =
    (repeats) =>
    (ring, ms = 0) => {
      const timer = { ring, at: now + Math.max(1, ms), everyMs: repeats ? ms : undefined };
      timers.add(timer);
      return timer;
    };
  const clear = (timer) => timers.delete(timer) || real.clearTimeout(timer);
  Object.assign(globalThis, {
    setTimeout: adder(false),
    setInterval: adder(true),
    clearTimeout: clear,
    clearInterval: clear,
  });
  performance.now = () => now;
  afterTest(() => {
    Object.assign(globalThis, real);
    delete performance.now;
  });

  async function runUntil(work) {
    let isSettled = false;
    const settle = () => (isSettled = true);
    work.then(settle, settle);
    for (await nextTurn(); !isSettled; await nextTurn()) {
      if (timers.size === 0) throw new Error("The work waits for something that has no timer");
      const next = [...timers].reduce((first, timer) => (timer.at < first.at ? timer : first));
      now = next.at;
      if (next.everyMs) next.at += next.everyMs;
      else timers.delete(next);
      next.ring();
    }
    return work;
  }
  return { runUntil, pass: (ms) => runUntil(new Promise((resolve) => setTimeout(resolve, ms))) };
}

module.exports = { useVirtualTime };
