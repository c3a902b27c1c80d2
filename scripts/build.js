// `npm run build`. The build is TypeScript too, and it cannot rely on dist/, so this file compiles it in memory.
const { join } = require("node:path");
const { compileFunction } = require("node:vm");
const { build } = require("esbuild");

process.chdir(join(__dirname, ".."));
build({
  entryPoints: [join(__dirname, "build", "main.ts")],
  bundle: true,
  platform: "node",
  packages: "external",
  write: false,
}).then(
  ({ outputFiles }) => compileFunction(outputFiles[0].text, ["require"])(require),
  // esbuild has printed the error.
  () => (process.exitCode = 1),
);
