const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { referencePages } = require("../../dist/scripts/reference");

describe("the generated reference", () => {
  const directory = join(__dirname, "../../docs/reference");

  it("is current", () => {
    const pages = referencePages();
    assert.deepEqual(readdirSync(directory).sort(), Object.keys(pages).sort(), "run `npm run docs`");
    for (const [file, text] of Object.entries(pages)) {
      const committed = readFileSync(join(directory, file), "utf8").replaceAll("\r\n", "\n");
      assert.ok(committed === text, `${file} is out of date: run \`npm run docs\``);
    }
  });

  it("gives units, scales, bits and constants", () => {
    const pages = referencePages();
    assert.match(pages["ubx-nav.md"], /`lat` \| I4 \| deg \| 1e-7/);
    assert.match(pages["ubx-rxm.md"], /`meas\[\]\.trkStat\.cpValid` \| boolean .* bit 1/);
    assert.match(pages["config-keys.md"], /`CFG-NAVSPG-DYNMODEL` \| 0x20110021 \| E1 .*`SEA` = 5/);
  });
});
