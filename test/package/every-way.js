// `npm run try-install`. It installs from the npm registry and takes minutes, so `npm test` leaves it out.
const assert = require("node:assert/strict");
const { mkdirSync, mkdtempSync, rmSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { nodeRed5In } = require("../../dist/scripts/node-red-process");
const { PACKAGE, ROOT } = require("../../dist/scripts/project");
const { scratchDirectory } = require("../support/clean-up");
const { checkInstalled } = require("./installed");
const { makeUserDirectory, npm, pack, PALETTE_MANAGER, run } = require("./npm");

const WAYS = [
  { from: "tarball", flags: PALETTE_MANAGER },
  { from: "tarball", flags: ["--ignore-scripts"] },
  { from: "tarball", flags: ["--omit=optional"], hasKoffi: false },
  { from: "git", flags: PALETTE_MANAGER },
];

describe("installing", function () {
  this.timeout(600_000);
  const sources = {};
  let directory;

  before(async () => {
    directory = mkdtempSync(join(tmpdir(), "gnss-install-"));
    sources.tarball = (await pack(directory)).path;
    await run("git", ["clone", "--bare", ROOT, join(directory, "repository.git")]);
    sources.git = `git+${pathToFileURL(join(directory, "repository.git"))}`;
  });
  after(() => rmSync(directory, { recursive: true, force: true }));

  async function nodeRed5() {
    if (process.env.GNSS_NODE_RED_5) return nodeRed5In(process.env.GNSS_NODE_RED_5);
    const home = join(directory, "node-red-5");
    mkdirSync(home);
    await npm(makeUserDirectory(home), ["install", "node@22", "node-red@5"]);
    return nodeRed5In(home);
  }

  for (const [major, findHost] of [
    [4, () => ({})],
    [5, nodeRed5],
  ]) {
    describe(`into Node-RED ${major}`, () => {
      let host;
      before(async () => (host = await findHost()));

      for (const { from, flags, hasKoffi } of WAYS) {
        it(`from ${from} with ${flags.join(" ")}`, async function () {
          const userDir = makeUserDirectory(scratchDirectory());
          await npm(userDir, ["install", sources[from], ...flags], host.executable);
          const { log } = await checkInstalled(this, userDir, { ...host, hasKoffi });
          assert.match(log.join("\n"), new RegExp(`Node-RED version: v${major}\\.`));
        });
      }
    });
  }

  it("D03: the dependencies' ranges reach their latest versions", async () => {
    const { satisfies } = require("semver");
    for (const [name, range] of Object.entries({
      ...PACKAGE.dependencies,
      ...PACKAGE.optionalDependencies,
    })) {
      const latest = (await npm(directory, ["view", name, "version"])).trim();
      assert.ok(satisfies(latest, range), `${name} is at ${latest}`);
    }
  });
});
