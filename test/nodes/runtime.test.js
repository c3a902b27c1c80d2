const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const fileNodes = require("@node-red/nodes/core/storage/10-file");
const { scratchDirectory } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { nmea } = require("../support/frames");
const { until } = require("../support/wait");

const gga = (second) => nmea(`GNGGA,12000${second}.00,4730.0000,N,00815.0000,E,1,08,1.0,400.0,M,48.0,M,,`);

describe("nodes in Node-RED's runtime", () => {
  it("see the end of a streamed file that fills its last chunk", async () => {
    const directory = scratchDirectory();
    const filename = join(directory, "log");
    writeFileSync(filename, Buffer.concat([Buffer.alloc(65_536 - gga(0).length), gga(0)]));
    const readers = ["decode", "fix", "log", "solve"];
    const flow = await runFlow(
      [
        { id: "file", type: "file in", filename, filenameType: "str", format: "stream", wires: [readers] },
        { id: "decode", type: "ubx-decode", wires: [["decoded"]] },
        { id: "fix", type: "gnss-fix", wires: [["positions"]] },
        { id: "log", type: "track-log", directory },
        { id: "solve", type: "snapshot-solve" },
      ],
      { otherNodes: [fileNodes] },
    );
    flow.send("file", {});
    await flow.untilStatus("fix", /end of file/);
    const [, end] = await flow.untilCount("decoded", 2);
    assert.deepEqual([end.topic, end.gnss.end, end.gnss.live], ["END", true, false]);
    await flow.untilCount("positions", 1);
    const marks = () => [...flow.completed, ...flow.errors].filter(({ parts }) => parts?.count === 1);
    await until(() => marks().length === readers.length);
    assert.deepEqual(flow.errors, []);
  });

  it("tell Status nodes of a bad setting", async () => {
    const flow = await runFlow([{ id: "fix", type: "gnss-fix", distance: "far" }]);
    await flow.untilStatus("fix", /bad setting/);
  });

  it("tell Status nodes, once, what they showed while the flow was being built", async () => {
    const flow = await runFlow([
      { id: "fix", type: "gnss-fix" },
      { id: "log", type: "track-log", directory: scratchDirectory() },
    ]);
    await until(() => flow.status("fix") && flow.status("log"));
    assert.deepEqual([flow.statuses.fix.length, flow.statuses.log.length], [1, 1]);
  });

  it("thin by where the receiver was, whatever the next node makes of the position", async () => {
    const flow = await runFlow([{ id: "fix", type: "gnss-fix", distance: 100, wires: [["out"]] }]);
    await flow.ask("fix", { payload: Buffer.concat([gga(0), gga(1)]) });
    const [first] = await flow.untilCount("out", 1);
    delete first.payload.lat;
    await flow.ask("fix", { payload: gga(2), gnss: { end: true } });
    assert.equal(flow.got.out.length, 1);
  });
});
