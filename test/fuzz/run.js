// npm run fuzz -- [--cases 1000000] [--seed 1] [--first 0] [target ...]
const { parseArgs } = require("node:util");
const { runCleanUps } = require("../support/clean-up");
const { TARGETS, fuzz } = require("./fuzz");

const option = (fallback) => ({ type: "string", default: String(fallback) });
const { values, positionals } = parseArgs({
  options: { cases: option(1_000_000), seed: option(1), first: option(0) },
  allowPositionals: true,
});
const [cases, seed, first] = [values.cases, values.seed, values.first].map(Number);

/** The targets take turns, so that a run which is stopped early has tried them all. */
const ROUND = 50_000;

/** Stands in for Mocha's test: here a missing capture or program is a failure. */
const test = {
  currentTest: {},
  skip() {
    throw new Error("The fuzzer needs it.");
  },
};

function runRound(run, from) {
  const { target } = run;
  const scaled = (count) => Math.ceil(count * (target.share ?? 1));
  const count = scaled(Math.min(cases, from + ROUND)) - scaled(from);
  const before = process.cpuUsage();
  const done = fuzz(target, { seed, first: first + scaled(from), cases: count });
  const { user, system } = process.cpuUsage(before);
  run.seconds += (user + system) / 1e6;
  run.cases += done.cases;
  run.results += done.results;
  for (const { index, input, error, count: times } of done.faults) {
    run.faults += times;
    console.log(`${run.name}, ${times} times: ${error.stack}\n  input: ${input}`);
    console.log(`  again: npm run fuzz -- ${run.name} --seed ${seed} --first ${index} --cases 1`);
    process.exitCode = 1;
  }
}

async function main() {
  const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
  if (
    !names.every((name) => Object.hasOwn(TARGETS, name)) ||
    ![cases, seed, first].every(Number.isSafeInteger)
  )
    throw new Error(`Give whole numbers, and any of ${Object.keys(TARGETS).join(", ")}.`);
  // Most of a refusal's cost is its stack trace, so only a single case gets one.
  if (cases > 1) Error.stackTraceLimit = 0;
  const runs = [];
  for (const name of names) {
    const target = await Promise.resolve(TARGETS[name](test)).finally(() => runCleanUps.call(test));
    runs.push({ name, target, cases: 0, results: 0, faults: 0, seconds: 0 });
  }
  for (let from = 0; from < cases; from += ROUND) {
    for (const run of runs) runRound(run, from);
    console.table(
      runs.map((run) => ({ ...run, seconds: Math.round(run.seconds) })),
      ["name", "cases", "results", "faults", "seconds"],
    );
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
