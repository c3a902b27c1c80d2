// The ESLint rule that keeps imports pointing one way.
const { dirname, join, relative, sep } = require("node:path");

const ROOT = join(__dirname, "..");
const BASE = ["src/common", "src/protocol"];
/** What a subject needs to own a port of its own. */
const LINKS = ["transports", "connection", "link-state", "replay-pace", "shared-port"].map(
  (name) => `src/receiver/${name}`,
);

/** What each folder may import from, besides itself. A new subject must be entered here. */
const MAY_IMPORT = {
  "src/common": [],
  "src/protocol": ["src/common"],
  "src/fix": BASE,
  "src/measx": BASE,
  "src/track": [...BASE, "src/fix"],
  "src/openlog": [...BASE, ...LINKS],
  "src/cloudlocate": [...BASE, ...LINKS, "src/fix", "src/measx"],
  "src/snapshot": [...BASE, "src/fix", "src/measx", "src/cloudlocate"],
  "src/simulator": [...BASE, ...LINKS, "src/fix", "src/snapshot"],
  "src/receiver": [...BASE, "src/simulator"],
  "src/clock": [...BASE, "src/receiver"],
  "src/sentiboard": [...BASE, ...LINKS, "src/simulator", "src/clock/time"],
  "src/dashboard": [...BASE, "src/fix", "src/track", "src/clock/chronyc"],
  "src/index.ts": ["src"],
  "nodes/shared": ["src"],
  nodes: ["src", "nodes/shared"],
};

const pathOf = (file) => relative(ROOT, file).replaceAll(sep, "/");
const isWithin = (path, folder) => `${path}/`.startsWith(`${folder}/`);

module.exports = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const [top, name] = pathOf(context.filename).split("/");
    const own = `${top}/${name}`;
    const allowed = [own, ...(MAY_IMPORT[own] ?? MAY_IMPORT[top] ?? [])];
    const check = ({ source }) => {
      if (typeof source?.value !== "string" || !source.value.startsWith(".")) return;
      const target = pathOf(join(dirname(context.filename), source.value));
      if (allowed.some((folder) => isWithin(target, folder))) return;
      context.report({
        node: source,
        message: `${own} may not import ${target}. See scripts/import-direction.js.`,
      });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
