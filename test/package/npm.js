const { execFile } = require("node:child_process");
const { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } = require("node:fs");
const { delimiter, dirname, join } = require("node:path");
const { promisify } = require("node:util");
const { PACKAGE, ROOT } = require("../../dist/scripts/project");

/** What Node-RED's palette manager passes to `npm install`. */
const PALETTE_MANAGER = ["--save", "--save-prefix=~", "--omit=dev", "--engine-strict"];

/** Resolves with what the program printed; a failure's message holds that too. */
async function run(program, args, options) {
  try {
    return (await promisify(execFile)(program, args, { maxBuffer: 2 ** 24, ...options })).stdout;
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
  }
}

/** Runs npm, and the scripts that it starts, on the Node.js `executable`. */
function npm(cwd, args, executable = process.execPath) {
  // Under `npm test` these name the checkout as the project.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^npm_(package_|config_local_prefix)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), PATH: dirname(executable) + delimiter + process.env.PATH };
  return run("npm", [...args, "--no-audit", "--no-fund", "--no-update-notifier"], { cwd, env });
}

/**
 * Packs the checkout into `directory`. It works on a copy, so that `dist/` does not change under other tests. The
 * copy builds only what is missing, and has no scripts: npm 10 runs the slow `prepare` in spite of --ignore-scripts.
 */
async function pack(directory) {
  const copy = join(directory, "checkout");
  for (const name of readdirSync(ROOT).filter(
    (name) => !["node_modules", ".git", ".cache", ".node-red", "screenshots"].includes(name),
  ))
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"), "junction");
  await run(process.execPath, [join(copy, "scripts/build.js"), "--declarations"]);
  writeFileSync(join(copy, "package.json"), JSON.stringify({ ...PACKAGE, scripts: {} }));
  const report = await npm(copy, [
    "pack",
    "--json",
    "--ignore-scripts",
    "--offline",
    "--pack-destination",
    directory,
  ]);
  const [{ filename, files }] = Object.values(JSON.parse(report));
  return { path: join(directory, filename), files: files.map(({ path }) => path) };
}

/** As Node-RED leaves it after its first start. Without this file, npm would look for a project further up. */
function makeUserDirectory(userDir) {
  writeFileSync(join(userDir, "package.json"), JSON.stringify({ name: "node-red-project", private: true }));
  return userDir;
}

/** Needs no registry: npm finds the checkout's run-time packages in place, and removes those not asked for. */
async function installOffline(userDir, tarball) {
  mkdirSync(join(userDir, "node_modules/.bin"), { recursive: true });
  for (const [path, { dev, bin = {} }] of Object.entries(require("../../package-lock.json").packages)) {
    if (!path || dev || !existsSync(join(ROOT, path))) continue;
    cpSync(join(ROOT, path), join(userDir, path), { recursive: true });
    // npm would fetch a package again if its commands were missing.
    for (const [name, file] of Object.entries(bin))
      symlinkSync(join(userDir, path, file), join(userDir, "node_modules/.bin", name));
  }
  await npm(userDir, ["install", tarball, ...PALETTE_MANAGER, "--offline", "--cache", join(userDir, ".npm")]);
}

module.exports = { PALETTE_MANAGER, run, npm, pack, makeUserDirectory, installOffline };
