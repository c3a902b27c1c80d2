// npm run soak -- [--epochs 604800] [--redeploys 200] [--legs 10] [--plant]
const { parseArgs } = require("node:util");
const { runCommand } = require("./command");
const { soak } = require("./soak");
const { ALLOWED_RISE, faultsOf, levels } = require("./verdict");

function readOptions() {
  const { values } = parseArgs({
    options: {
      epochs: { type: "string", default: "604800" },
      redeploys: { type: "string", default: "200" },
      legs: { type: "string", default: "10" },
      plant: { type: "boolean", default: false },
    },
  });
  const whole = (name, least) => {
    const value = Number(values[name]);
    if (Number.isInteger(value) && value >= least) return value;
    throw new Error(`--${name} takes a whole number from ${least} up.`);
  };
  return {
    epochs: whole("epochs", 2000),
    redeploys: whole("redeploys", 0),
    legs: whole("legs", 4),
    plant: values.plant,
  };
}

function show({ phases, balance, events, errors, timedOut, isChronydFed }) {
  for (const [phase, samples] of Object.entries(phases)) {
    const figures = Object.keys(ALLOWED_RISE).map((name) => `${name} ${levels(samples, name).join(" to ")}`);
    console.log(`${phase}: ${figures.join(", ")}`);
  }
  for (const { name, count, missing } of balance)
    console.log(`${name}: ${count - missing.length} of ${count}`);
  console.log(`measurements whose result was an error: ${timedOut}`);
  console.log(`chronyd had samples at the end: ${isChronydFed}`);
  console.log("events:", events, "\nerrors that reached the Catch node:", errors);
}

runCommand(async (test) => {
  const progress = (phase, epochs, sample) =>
    console.log(`${Math.round(process.uptime())} s, ${phase}, ${epochs} epochs: ${JSON.stringify(sample)}`);
  const result = await soak(test, { ...readOptions(), progress });
  show(result);
  return faultsOf(result);
});
