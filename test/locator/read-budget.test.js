const assert = require("node:assert/strict");
const { setImmediate: nextTurn } = require("node:timers/promises");
const { ReadBudget } = require("../../dist/src/locator/server/read-budget");

describe("the embedded broker's reading", () => {
  it("takes one device's bytes at once, and spreads a fleet's over many turns, in order", async () => {
    const [budget, read] = [new ReadBudget(), []];
    const devices = [...Array(200).keys()];
    for (const device of devices) budget.spend(3000, () => read.push(device));
    assert.ok(read.length > 0 && read.length < 10, `${read.length} were read at once`);
    let turns = 0;
    for (; read.length < devices.length && turns < 1000; turns++) await nextTurn();
    assert.deepEqual(read, devices);
    assert.ok(turns > 20);
  });
});
