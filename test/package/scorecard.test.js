// The rules of the Node-RED flow library's scorecard, as far as they can be checked without its catalogue.
const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { basename, join } = require("node:path");
// Node-RED brings these three.
const { parse } = require("acorn");
const { simple: walk } = require("acorn-walk");
const { major, satisfies } = require("semver");
const { PACKAGE, readExample, ROOT } = require("../../dist/scripts/project");

const TAKEN = ["nmea", "gpsd", "NtripClient", "NmeaDecoder", "NmeaEncoder", "RtcmDecoder", "RtcmEncoder"];
const NODES = Object.entries(PACKAGE["node-red"].nodes);
const textOf = (file) => readFileSync(join(ROOT, file), "utf8");

/** Finds the types as the scorecard does: by parsing the inline scripts, without running them. */
function registrationsIn(entryFile) {
  const html = textOf(entryFile.replace(/\.js$/, ".html"));
  const found = [];
  for (const [, script] of html.matchAll(/<script type="text\/javascript">(.*?)<\/script>/gs)) {
    walk(parse(script, { ecmaVersion: 2020 }), {
      CallExpression({ callee, arguments: [name, definition] }) {
        if (callee.property?.name !== "registerType") return;
        const properties = definition.properties.map(({ key, value }) => [key.name, value]);
        found.push({ type: name.value, ...Object.fromEntries(properties) });
      },
    });
  }
  return found;
}

describe("the scorecard", () => {
  it("P01, P04, P05: a licence, a scoped name and the keyword", () => {
    assert.match(textOf("LICENSE"), new RegExp(`^${PACKAGE.license} License`));
    assert.match(PACKAGE.name, /^@[a-z0-9-]+\/node-red-/);
    assert.ok(PACKAGE.keywords.includes("node-red"));
  });

  it("P03: the manual admits it for as long as no repository is named", () => {
    const isAdmitted = /P03.*Not met/.test(textOf("docs/install.md"));
    assert.equal(isAdmitted, !(PACKAGE.repository ?? PACKAGE.bugs));
  });

  it("P06, P07: Node-RED 4 and 5, and the lowest Node.js of Node-RED 5", () => {
    for (const version of ["4.1.0", "5.0.0"]) assert.ok(satisfies(version, PACKAGE["node-red"].version));
    assert.ok(satisfies("22.9.0", PACKAGE.engines.node));
  });

  it("N01: each type is written out where the scorecard finds it, under a name not known to be taken", () => {
    for (const [type, file] of NODES) {
      const found = registrationsIn(file);
      assert.deepEqual(
        found.map((node) => node.type),
        [type],
      );
      assert.ok(!TAKEN.includes(type));
      const [node] = found;
      assert.equal(node.defaults.type, "ObjectExpression", type);
      const literals =
        node.category.value === "config" ? [] : ["category", "color", "icon", "inputs", "outputs"];
      for (const name of literals) assert.equal(node[name]?.type, "Literal", `${name} of ${type}`);
    }
  });

  it("N02: each node appears in an example", () => {
    const flows = readdirSync(join(ROOT, "examples")).flatMap((file) => readExample(basename(file, ".json")));
    assert.deepEqual(
      NODES.filter(([type]) => !flows.some((node) => node.type === type)),
      [],
    );
  });

  const installed = Object.entries(require("../../package-lock.json").packages).filter(([, { dev }]) => !dev);

  it("D01, D02: six dependencies at most, and no old agent-base below them", () => {
    assert.ok(Object.keys(PACKAGE.dependencies).length <= 6);
    assert.deepEqual(
      installed.filter(([path, { version }]) => path.endsWith("/agent-base") && major(version) < 6),
      [],
    );
  });

  it("no dependency's engines would stop the palette manager on a Node.js that we admit", () => {
    for (const version of ["20.0.0", "22.9.0", "24.0.0"]) {
      const refusing = installed.filter(([, { engines }]) => !satisfies(version, engines?.node ?? "*"));
      assert.deepEqual(
        refusing.map(([path]) => path),
        [],
        version,
      );
    }
  });
});
