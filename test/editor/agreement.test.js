// Each dialog beside its node's own settings, with no browser.
const assert = require("node:assert/strict");
const { existsSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { compileFunction } = require("node:vm");
const { PACKAGE, ROOT } = require("../../dist/scripts/project");

const TYPES = Object.keys(PACKAGE["node-red"].nodes);
const textOf = (...path) => readFileSync(join(ROOT, ...path), "utf8");

/** No dialog is open, so nothing matches. */
const noElements = { length: 0, attr: () => noElements, appendTo: () => noElements };
const page = { $: () => noElements, document: { currentScript: { src: "http://127.0.0.1/editor.js" } } };
const run = (code, globals) => compileFunction(code, Object.keys(globals))(...Object.values(globals));
const gnssEditor = run(`${textOf("resources", "editor.js")}\nreturn gnssEditor;`, page);

function dialogOf(type) {
  const scripts = textOf("nodes", type, `${type}.html`).matchAll(/<script [^>]*>(.*?)<\/script>/gs);
  const [code, form, help] = [...scripts].map((match) => match[1]);
  let definition;
  run(code, { gnssEditor, RED: { nodes: { registerType: (_type, given) => (definition = given) } } });
  const verdict = (property, value, others = {}) => {
    const { validate, label } = definition.defaults[property];
    return validate?.call({ _def: definition, ...others, [property]: value }, value, { label }) ?? true;
  };
  return { definition, form, help, verdict, settings: require(`../../dist/nodes/${type}/${type}`).settings };
}

function takes(read, value) {
  try {
    read(value, "value");
    return true;
  } catch {
    return false;
  }
}

/** Round numbers with their neighbours, and the limits that a validator's own message names. */
function numbersFor(message) {
  const limits = (`${message}`.match(/-?\d+(\.\d+)?(e[-+]?\d+)?/g) ?? []).map(Number);
  const near = [0, 1e12, ...limits].flatMap((limit) =>
    [-1, -1e-7, 0, 1e-7, 0.5, 1].map((step) => limit + step),
  );
  return [...near, ...Array.from({ length: 21 }, (_, power) => 10 ** (power - 8))].map(String);
}

/** As WCAG defines it, from 0 for black to 1 for white. */
function luminance(color) {
  const linear = (part) => (part <= 0.04045 ? part / 12.92 : ((part + 0.055) / 1.055) ** 2.4);
  const [red, green, blue] = color.match(/\w\w/g).map((hex) => linear(parseInt(hex, 16) / 255));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

const NONSENSE = ["abc", "1,5", "Infinity", "{", "[1]", "a b", "../x", "[zz]:2006", "host:80:", "/"];
/** The node checks these further once it has read them. */
const STRICTER = ["openlog.escape"];

describe("the dialogs", () => {
  const dialogs = Object.fromEntries(TYPES.map((type) => [type, dialogOf(type)]));

  for (const [type, { definition, form, help, verdict, settings }] of Object.entries(dialogs)) {
    const properties = Object.keys(definition.defaults).filter((property) => property !== "name");
    const optionsOf = (property) =>
      new RegExp(`<select id="[\\w-]+-${property}">(.*?)</select>`, "s").exec(form)?.[1];

    it(`${type}: has the node's properties, defaults and choices`, () => {
      const named = Object.keys(settings).filter((property) => property !== "name");
      assert.deepEqual(properties.toSorted(), named.toSorted());
      for (const property of properties) {
        const read = (value) => settings[property](value, property);
        assert.deepEqual(read(definition.defaults[property].value), read(undefined), property);
        for (const [, value, text] of optionsOf(property)?.matchAll(/<option(?: value="(.*?)")?>(.*?)</g) ??
          [])
          assert.equal(read(value ?? text), value ?? text);
      }
    });

    it(`${type}: refuses what the node would, and takes environment variables`, () => {
      for (const property of properties) {
        const { value, label, validate } = definition.defaults[property];
        if (validate) assert.ok(label && validate.length === 2, `${property} gives a reason`);
        assert.equal(verdict(property, "${a.b}", { phcInterface: "", configFile: "x" }), true, property);
        if (
          !form.includes(`<input type="text" id="node-${definition.color ? "" : "config-"}input-${property}"`)
        )
          continue;
        const isNumeric =
          takes(settings[property], value || "5") &&
          typeof settings[property](value || "5", property) === "number";
        for (const probe of [...NONSENSE, ...numbersFor(verdict(property, "abc"))]) {
          const [inDialog, inNode] = [verdict(property, probe) === true, takes(settings[property], probe)];
          if (!inNode || (isNumeric && !STRICTER.includes(`${type}.${property}`)))
            assert.equal(inDialog, inNode, `${property} = ${probe}`);
        }
      }
    });

    it(`${type}: has help in Node-RED's format, which names pages that exist`, () => {
      const { inputs = 0, outputs = 0 } = definition;
      const headings = [...help.matchAll(/<h3>(.*?)</g)].map((match) => match[1]);
      assert.deepEqual(
        headings,
        [inputs && "Inputs", outputs && "Outputs", "Details", "References"].filter(Boolean),
      );
      assert.equal(help.includes("node-ports"), outputs > 1);
      assert.doesNotMatch(help, /<(b|i|em|strong)>/);
      assert.deepEqual(
        [definition.inputLabels?.length ?? 0, definition.outputLabels?.length ?? 0],
        [inputs, outputs],
      );
      for (const path of help.match(/docs\/[\w-]+\.md/g)) assert.ok(existsSync(join(ROOT, path)), path);
    });
  }

  // The dark theme puts no shade behind an icon.
  it("have colours on which both a white icon and a dark label show", () => {
    for (const [type, { definition }] of Object.entries(dialogs)) {
      if (definition.category === "config") continue;
      const level = luminance(definition.color);
      assert.ok(level > 0.35 && level < 0.55, `${type}: ${level}`);
    }
  });

  it("refuse what a node would find wrong only beside its other settings", () => {
    const refused = [
      ["gnss-receiver", "host", "pi:2947"],
      ["gnss-receiver", "port", "", { source: "TCP" }],
      ["cloudlocate-service", "host", "me:secret@broker"],
      ["cloudlocate-service", "clientId", " "],
      ["cloudlocate-service", "clientId", "device:#"],
      ["cloudlocate-service", "responseTopic", "a/{clientId}", { clientId: "b", requestTopic: "a/b" }],
      ["sentiboard-device", "consolePath", "tcp://bridge"],
      ["sentiboard-device", "dataPath", "/dev/board", { consolePath: "/dev/board" }],
      ["openlog", "file", "A/B/C/D/E/F/G/H/I.TXT"],
    ];
    for (const [type, ...given] of refused)
      assert.match(`${dialogs[type].verdict(...given)}`, /: /, given.join());
    for (const host of ["pi", "10.0.0.1", "::1", "[::1]", "fe80::1%eth0"])
      assert.equal(dialogs["gnss-receiver"].verdict("host", host), true, host);
  });
});
