const assert = require("node:assert/strict");
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const { dirname, join } = require("node:path");
const { ROOT } = require("../../dist/scripts/project");
const { scratchDirectory } = require("../support/clean-up");

const { compilerOptions } = require("../../tsconfig.json");
const tsconfig = (options) =>
  JSON.stringify({
    compilerOptions: { ...compilerOptions, types: [], ...options },
    include: ["src", "scripts/build-assets.ts"],
  });

const FILES = {
  "package.json": "{}",
  "package-lock.json": "{}",
  "tsconfig.json": tsconfig(),
  "src/a.ts": 'import { b } from "./old/b";\n// A comment.\nexport const a = (): number => b + 1;\n',
  "src/old/b.ts": "export const b = 1;\n",
  "nodes/form.html": "first",
  "scripts/build-assets.ts": 'require("node:fs").copyFileSync("nodes/form.html", "dist/form.html");',
};
const EVERYTHING = "Building 3 TypeScript files and the assets\n";

/** The real build in a project of three files, so that the checkout's own dist/ is left alone. */
function builtProject(...args) {
  const root = scratchDirectory();
  const path = (file) => join(root, file);
  const project = {
    path,
    read: (file) => fs.readFileSync(path(file), "utf8"),
    outputs: () => fs.readdirSync(path("dist"), { recursive: true }).sort(),
    write(file, text) {
      fs.mkdirSync(dirname(path(file)), { recursive: true });
      fs.writeFileSync(path(file), text);
    },
    run: (...args) => spawnSync(process.execPath, [path("scripts/build.js"), ...args], { encoding: "utf8" }),
    /** Returns what it printed. */
    build(...args) {
      const { status, stdout, stderr } = project.run(...args);
      assert.deepEqual([status, stdout], [0, ""], stderr);
      return stderr;
    },
  };
  for (const [file, text] of Object.entries(FILES)) project.write(file, text);
  for (const name of ["scripts/build.js", "scripts/build"])
    fs.cpSync(join(ROOT, name), path(name), { recursive: true });
  fs.symlinkSync(join(ROOT, "node_modules"), path("node_modules"), "junction");
  project.build(...args);
  return project;
}

describe("npm run build", function () {
  this.timeout(120_000);

  it("writes what tsc writes, and drops the declarations once they may be wrong", () => {
    const project = builtProject("--declarations");
    const tsc = [require.resolve("typescript/bin/tsc"), "--noCheck", "--outDir", "expected"];
    assert.equal(spawnSync(process.execPath, tsc, { cwd: project.path(".") }).status, 0);
    for (const file of ["src/a.js", "src/a.d.ts", "src/old/b.js", "src/old/b.d.ts"])
      assert.equal(project.read(`dist/${file}`), project.read(`expected/${file}`));
    project.write("src/old/b.ts", "export const b = 2;\n");
    project.build();
    assert.ok(!project.outputs().some((file) => file.endsWith(".d.ts")));
  });

  it("builds only what changed, and is silent when nothing did", () => {
    const project = builtProject();
    assert.equal(project.build(), "");
    project.write("src/old/b.ts", "export const b = 2;\n");
    assert.equal(project.build(), "Building src/old/b.ts and the assets\n");
    assert.equal(require(project.path("dist/src/a")).a(), 3);
    project.write("nodes/form.html", "second");
    assert.equal(project.build(), "Building the assets\n");
    assert.equal(project.read("dist/form.html"), "second");
  });

  it("removes the output of a source that has moved, and its folder", () => {
    const project = builtProject();
    const before = project.outputs();
    fs.renameSync(project.path("src/old"), project.path("src/new"));
    project.build();
    assert.deepEqual(project.outputs(), before.map((file) => file.replace("old", "new")).sort());
  });

  it("builds everything after a change to tsconfig.json or the lock file", () => {
    const project = builtProject();
    project.write("tsconfig.json", tsconfig({ removeComments: true }));
    assert.equal(project.build(), EVERYTHING);
    assert.doesNotMatch(project.read("dist/src/a.js"), /A comment/);
    project.write("package-lock.json", '{ "lockfileVersion": 3 }');
    assert.equal(project.build(), EVERYTHING);
  });

  it("repairs what an interrupted build leaves", () => {
    const project = builtProject();
    const files = ["dist/src/a.js", "dist/src/old/b.js", "dist/form.html", "dist/build-state.json"];
    const whole = files.map(project.read);
    const cut = (file) => fs.truncateSync(project.path(file), 3);
    const damages = [
      () => [cut(files[0]), fs.rmSync(project.path(files[1]))],
      () => cut(files[2]),
      () => cut(files[3]),
    ];
    for (const damage of damages) {
      damage();
      project.build();
      assert.deepEqual(files.map(project.read), whole);
    }
  });

  for (const [fault, file, spoil, message] of [
    ["a syntax error", "src/a.ts", (p) => p.write("src/a.ts", "const = ;"), /src\/a\.ts\(1,7\): error TS/],
    ["a missing asset", "nodes/form.html", (p) => fs.rmSync(p.path("nodes/form.html")), /form\.html/],
  ]) {
    it(`fails on ${fault} every time, until it is mended`, () => {
      const project = builtProject();
      spoil(project);
      for (const { status, stderr } of [project.run(), project.run()]) {
        assert.equal(status, 1);
        assert.match(stderr, message);
      }
      project.write(file, FILES[file]);
      project.build();
    });
  }
});
