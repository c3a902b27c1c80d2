const assert = require("node:assert/strict");
const { copyFileSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join, posix } = require("node:path");
const { PACKAGE, ROOT } = require("../../dist/scripts/project");
const { checkInstalled } = require("./installed");
const { installOffline, makeUserDirectory, pack, run } = require("./npm");

const WANTED = [
  /^(package\.json|README\.md|LICENSE)$/,
  // Help texts, examples and errors send users to these pages.
  /^docs\/.+\.(md|png|svg)$/,
  /^examples\/[^/]+\.json$/,
  /^resources\/editor\.(js|css)$/,
  /^resources\/zone-editor\.(js|css)$/,
  /^resources\/world\.json$/,
  /^dist\/dashboard\/(index\.html|app\.js|app\.css)$/,
  /^dist\/palette\/([^/]+\.(js|html)|icons\/[^/]+\.svg)$/,
  /^dist\/nodes\/.+\.js$/,
  /^dist\/src\/.+\.(js|d\.ts)$/,
];

const textOf = (file) => readFileSync(join(ROOT, file), "utf8");

/** The files that `entries` require, directly or not. */
function requiredBy(entries) {
  const found = new Set(entries);
  for (const file of found) {
    for (const [, target] of textOf(file).matchAll(/require\("(\..*?)"\)/g)) {
      const path = posix.join(posix.dirname(file), target);
      found.add(existsSync(join(ROOT, `${path}.js`)) ? `${path}.js` : posix.join(path, "index.js"));
    }
  }
  return found;
}

describe("the tarball", function () {
  this.timeout(180_000);
  let directory, tarball, userDir;

  before(async () => {
    directory = mkdtempSync(join(tmpdir(), "gnss-test-"));
    tarball = await pack(directory);
    mkdirSync((userDir = join(directory, "user")));
    await installOffline(makeUserDirectory(userDir), tarball.path);
  });
  after(() => rmSync(directory, { recursive: true, force: true }));

  it("holds only what users need", () => {
    assert.deepEqual(
      tarball.files.filter((file) => !WANTED.some((pattern) => pattern.test(file))),
      [],
    );
    assert.ok(["README.md", "LICENSE", "docs/time-server.md"].every((file) => tarball.files.includes(file)));
    const used = requiredBy([PACKAGE.main, ...Object.values(PACKAGE["node-red"].nodes)]);
    // A file of types alone compiles to a stub.
    const isCode = (file) =>
      /^dist\/(src|nodes)\/.*\.js$/.test(file) && /exports(\.\w+)? = /.test(textOf(file));
    assert.deepEqual(
      tarball.files.filter((file) => isCode(file) && !used.has(file)),
      [],
    );
  });

  it("gives Node-RED every node, icon, help text and example, and the main job runs", function () {
    return checkInstalled(this, userDir);
  });

  it("has types that a strict TypeScript program compiles against, as CommonJS and as a module", async () => {
    const programs = ["program.cts", "program.mts"];
    for (const name of programs) copyFileSync(join(__dirname, "program.ts.txt"), join(userDir, name));
    const options = "--strict --module node16 --target es2022 --lib es2022".split(" ");
    await run(process.execPath, [require.resolve("typescript/bin/tsc"), ...options, ...programs], {
      cwd: userDir,
    });
    for (const file of ["program.cjs", "program.mjs"])
      assert.equal(await run(process.execPath, [file], { cwd: userDir }), "NAV-PVT 47.5\n");
  });
});
