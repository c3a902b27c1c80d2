const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");

/** Runs in a process of its own. It prints how many bytes reached the old generation for each byte decoded. */
function decodeAfterKeeping(library) {
  const { Decoder, encode } = require(library);
  const oldSpace = () =>
    require("node:v8")
      .getHeapSpaceStatistics()
      .find((space) => space.space_name === "old_space").space_used_size;
  const chunk = Buffer.concat(Array(200).fill(encode("NAV-SAT", { svs: Array(5).fill({}) })));
  // Results that outlive a collection are what makes V8 choose the old generation.
  for (let round = 0; round < 3; round++) {
    globalThis.gc({ type: "minor" });
    globalThis.kept = new Decoder().push(chunk);
    globalThis.gc({ type: "minor" });
  }
  const decoder = new Decoder();
  let [grown, bytes] = [0, 0];
  for (let before = oldSpace(); bytes < 2e7; bytes += chunk.length) {
    decoder.push(chunk);
    const after = oldSpace();
    grown += Math.max(0, after - before);
    before = after;
  }
  console.log(grown / bytes);
}

describe("the decoder's results", () => {
  it("still die young after some were kept", function () {
    this.timeout(60_000);
    const program = `(${decodeAfterKeeping})(${JSON.stringify(require.resolve("../../dist/src"))})`;
    const flags = ["--expose-gc", "--min-semi-space-size=16", "--max-semi-space-size=16"];
    const perByte = Number(execFileSync(process.execPath, [...flags, "-e", program]));
    assert(perByte < 1, `${perByte} bytes for each byte decoded`);
  });
});
