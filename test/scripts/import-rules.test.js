const assert = require("node:assert/strict");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { Linter } = require("eslint");
const { parser } = require("typescript-eslint");
const imports = require("../../scripts/import-rules");
const { scratchDirectory } = require("../support/clean-up");

function problems(rule, root, file, code) {
  const config = {
    files: ["**/*.ts"],
    languageOptions: { parser },
    plugins: { imports },
    rules: { [`imports/${rule}`]: "error" },
  };
  return new Linter({ cwd: root }).verify(code, config, join(root, file)).map(({ message }) => message);
}

const isAllowed = (file, specifier) =>
  problems("direction", join(__dirname, "../.."), file, `import "${specifier}";`).length === 0;

describe("the direction of imports", () => {
  const CASES = [
    ["src/track/a.ts", "../fix/position", true],
    ["src/fix/a.ts", "../track/trip", false],
    ["src/protocol/ubx/a.ts", "../../fix/position", false],
    ["src/openlog/a.ts", "../link/connection", true],
    ["src/link/a.ts", "../protocol/frame", false],
    ["src/snapshot/a.ts", "../cloudlocate/request", false],
    ["src/simulator/a.ts", "../snapshot/solve", false],
    ["src/clock/a.ts", "../receiver/receiver", false],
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

describe("import circles", () => {
  function problemsOfFirst(last) {
    const root = scratchDirectory();
    const files = { "a.ts": 'import "./b"; import "./c";', "b.ts": 'export * from "./c";', "c.ts": last };
    for (const [name, code] of Object.entries(files)) writeFileSync(join(root, name), code);
    return problems("no-circles", root, "a.ts", readFileSync(join(root, "a.ts"), "utf8"));
  }

  for (const last of ['import "./a";', 'import type { A } from "./a";', 'type A = import("./a").A;']) {
    it(`finds one that is closed by ${last}`, () =>
      assert.match(problemsOfFirst(last).join(), /^Import circle: \S*b\.ts → \S*c\.ts → \S*a\.ts\.$/));
  }

  it("allows two ways to the same file", () => assert.deepEqual(problemsOfFirst("export {};"), []));
});
