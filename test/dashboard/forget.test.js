const assert = require("node:assert/strict");
const { runFlow } = require("../support/flow");

describe("the dashboard's action forget", () => {
  it("does not forget the whole fleet when the name is in the payload", async () => {
    const flow = await runFlow([{ id: "dash", type: "gnss-dashboard", wires: [] }]);
    await flow.ask("dash", { payload: { name: "van", lat: 47, lon: 8 } });
    for (const payload of ["bike", ["bike"]]) {
      const { error } = await flow.ask("dash", { action: "forget", payload });
      assert.match(error.message, /Nothing was forgotten.*msg\.source/);
    }
    assert.ifError((await flow.ask("dash", { action: "forget", source: "van" })).error);
  });
});
