/** Repeatable random numbers from 0 up to 1. */
function seeded(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

module.exports = { seeded };
