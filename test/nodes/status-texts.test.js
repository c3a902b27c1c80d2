// What the sources alone show. `runFlow` checks each status that a test meets.
const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { errorStatus, linkStatus, LONGEST_STATUS } = require("../../dist/nodes/shared/status");

function foundIn(folder, pattern) {
  const root = join(__dirname, "../..", folder);
  return readdirSync(root, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => [...readFileSync(join(root, name), "utf8").matchAll(pattern)].map(([, text]) => text));
}

function assertShort(texts, fewest) {
  assert.ok(texts.length >= fewest, `Only ${texts.length} were found`);
  assert.deepEqual(
    texts.filter((text) => text.length > LONGEST_STATUS),
    [],
  );
}

describe("a status has under 20 characters", () => {
  it("for each fixed text", () => {
    assertShort(foundIn("nodes", /\b(?:good|busy|waiting|doubtful|bad|idle)\("([^"]+)"\)/g), 20);
  });

  it("for each error code", () => {
    const codes = ["src", "nodes"].flatMap((folder) =>
      foundIn(folder, /\b(?:GnssError|fail|error|refuse)\(\s*"([A-Z_]+)"/g),
    );
    assertShort(
      codes.map((code) => errorStatus({ code }).text),
      100,
    );
  });

  it("for a link with months of line noise", () => {
    const texts = [1, 100, 1e6, 1e9].map(
      (corruptFrames) => linkStatus({ phase: "connected", baud: 115200, corruptFrames }).text,
    );
    assert.deepEqual(texts, ["115200 baud, 1 bad", "100 bad frames", "1000000 bad frames", "1000000000 bad"]);
  });
});
