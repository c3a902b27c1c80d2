// The ESLint rules that keep imports pointing one way, with no circles.
const { readFileSync, statSync } = require("node:fs");
const { dirname, join, relative, sep } = require("node:path");
const { preProcessFile } = require("typescript");

const ROOT = join(__dirname, "..");
const BASE = ["common", "protocol"];

/** What each folder of `src/` may import from, besides itself. A new subject must be entered here. */
const SUBJECTS = {
  common: [],
  protocol: ["common"],
  link: ["common"],
  metrics: [],
  fix: BASE,
  measx: BASE,
  orbits: [...BASE, "fix"],
  track: [...BASE, "fix"],
  geofence: [...BASE, "fix"],
  clock: BASE,
  chronyc: [...BASE, "clock"],
  openlog: [...BASE, "link"],
  simulator: ["measx", ...BASE, "link", "fix", "orbits"],
  receiver: [...BASE, "link", "simulator"],
  configure: [...BASE, "link", "receiver"],
  share: [...BASE, "link", "receiver"],
  satpulse: [...BASE, "clock", "configure", "share"],
  sentiboard: [...BASE, "link", "simulator", "clock"],
  cloudlocate: [...BASE, "link", "fix", "measx"],
  snapshot: [...BASE, "fix", "measx", "orbits"],
  locator: [...BASE, "fix", "measx", "orbits", "snapshot", "cloudlocate", "metrics"],
  dashboard: [...BASE, "fix", "track", "chronyc", "metrics", "geofence"],
};

const pathOf = (file) => relative(ROOT, file).replaceAll(sep, "/");
const isWithin = (path, folder) => `${path}/`.startsWith(`${folder}/`);

function allowedFolders(file) {
  const [top, name, ...rest] = pathOf(file).split("/");
  // A file beside the folders is an entry point, which gathers them.
  if (rest.length === 0) return [top];
  if (top === "nodes") return ["src", "nodes/shared", `nodes/${name}`];
  return [name, ...(SUBJECTS[name] ?? [])].map((subject) => `src/${subject}`);
}

/** Calls `check` with each import of one of our own files, type-only ones included. */
function onImports(check) {
  const visit = ({ source }) => {
    if (typeof source?.value === "string" && source.value.startsWith(".")) check(source);
  };
  return {
    ImportDeclaration: visit,
    ImportExpression: visit,
    ExportNamedDeclaration: visit,
    ExportAllDeclaration: visit,
    TSImportType: visit,
  };
}

function resolveImport(file, specifier) {
  const base = join(dirname(file), specifier);
  return [`${base}.ts`, join(base, "index.ts")].find((path) => statSync(path, { throwIfNoEntry: false }));
}

const scanned = new Map();

function importsOf(file) {
  const modified = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (modified === undefined) return [];
  if (scanned.get(file)?.modified !== modified) {
    const imports = preProcessFile(readFileSync(file, "utf8"))
      .importedFiles.filter(({ fileName }) => fileName.startsWith("."))
      .flatMap(({ fileName }) => resolveImport(file, fileName) ?? []);
    scanned.set(file, { modified, imports });
  }
  return scanned.get(file).imports;
}

/** The files on a chain of imports from `file` to `goal`, if there is one. */
function chainTo(goal, file, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const next of importsOf(file)) {
    const chain = chainTo(goal, next, visited);
    if (chain) return [file, ...chain];
  }
  return undefined;
}

const direction = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const allowed = allowedFolders(context.filename);
    return onImports((source) => {
      const target = pathOf(join(dirname(context.filename), source.value));
      if (allowed.some((folder) => isWithin(target, folder))) return;
      const message = `${pathOf(context.filename)} may not import ${target}. See scripts/import-rules.js.`;
      context.report({ node: source, message });
    });
  },
};

const noCircles = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const visited = new Set();
    return onImports((source) => {
      const target = resolveImport(context.filename, source.value);
      const chain = target && chainTo(context.filename, target, visited);
      if (chain)
        context.report({ node: source, message: `Import circle: ${chain.map(pathOf).join(" → ")}.` });
    });
  },
};

module.exports = { rules: { direction, "no-circles": noCircles } };
