// Preloaded into Node-RED. Its timers and clocks run SOAK_HASTE times as fast; the machine's clock is untouched.
const promises = require("node:timers/promises");

const haste = Number(process.env.SOAK_HASTE);

for (const name of ["setTimeout", "setInterval"]) {
  const set = globalThis[name];
  const hasty = (ring, ms = 0, ...rest) => set(ring, ms / haste, ...rest);
  globalThis[name] = Object.defineProperties(hasty, Object.getOwnPropertyDescriptors(set));
}
const delay = promises.setTimeout;
promises.setTimeout = (ms = 0, ...rest) => delay(ms / haste, ...rest);

const elapsed = performance.now.bind(performance);
performance.now = () => elapsed() * haste;
Date.now = () => Math.floor(performance.timeOrigin + performance.now());
