const assert = require("node:assert/strict");
const { join } = require("node:path");
const { Linter } = require("eslint");
const direction = require("../../scripts/import-direction");

function isAllowed(file, specifier) {
  const root = join(__dirname, "../..");
  const config = {
    files: ["**/*.ts"],
    plugins: { own: { rules: { direction } } },
    rules: { "own/direction": "error" },
  };
  return new Linter({ cwd: root }).verify(`import "${specifier}";`, config, join(root, file)).length === 0;
}

describe("the direction of imports", () => {
  const CASES = [
    ["src/track/a.ts", "../fix/position", true],
    ["src/fix/a.ts", "../track/trip", false],
    ["src/protocol/ubx/a.ts", "../../fix/position", false],
    ["src/openlog/a.ts", "../receiver/connection", true],
    ["src/openlog/a.ts", "../receiver/receiver", false],
    ["src/unlisted/a.ts", "../common/errors", false],
    ["src/fix/a.ts", "../../nodes/shared/status", false],
    ["nodes/gnss-in/a.ts", "../shared/status", true],
    ["nodes/gnss-in/a.ts", "../gnss-out/gnss-out", false],
  ];
  for (const [file, specifier, expected] of CASES) {
    it(`${expected ? "lets" : "does not let"} ${file} import ${specifier}`, () =>
      assert.equal(isAllowed(file, specifier), expected));
  }
});
