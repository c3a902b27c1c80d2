const { runInNewContext } = require("node:vm");
const { Dice } = require("./mutate");

/**
 * Each prepares `{ make(dice), check(input, dice) }`. `make` gives a case's bytes. `check` throws at a
 * fault, and otherwise says whether the input got through to a result. `share` scales the number of cases.
 */
const TARGETS = {
  ...require("./targets/streams"),
  ...require("./targets/files"),
  ...require("./targets/glonass"),
  ...require("./targets/rtcm"),
  ...require("./targets/text"),
  ...require("./targets/replies"),
  ...require("./targets/measurements"),
  ...require("./targets/compact"),
};

const BATCH = 200;
const HANG_MS = 10_000;

/** Runs the cases from `first` on. `faults` has the first case of each kind, with a count. */
function fuzz({ make, check }, { seed, cases, first = 0, hangMs = HANG_MS }) {
  const faults = new Map();
  let [index, input, results] = [first, undefined, 0];
  function note(error) {
    const kind = error.message.replace(/: [{"].*/s, "").replace(/\d+/g, "#");
    if (!faults.has(kind)) faults.set(kind, { index, input: input?.toString("hex"), error, count: 0 });
    faults.get(kind).count++;
  }
  function runBatch() {
    for (const end = Math.min(index + BATCH, first + cases); index < end; index++) {
      const dice = new Dice(seed, index);
      try {
        if (check((input = make(dice)), dice)) results++;
      } catch (error) {
        note(error);
      }
    }
  }
  try {
    // Only a script's timeout can interrupt an endless loop or a regular expression.
    while (index < first + cases) runInNewContext("runBatch()", { runBatch }, { timeout: hangMs });
  } catch (error) {
    note(error);
  }
  return { cases: index - first, results, faults: [...faults.values()] };
}

module.exports = { TARGETS, fuzz };
