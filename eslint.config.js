const js = require("@eslint/js");
const { defineConfig } = require("eslint/config");
const html = require("eslint-plugin-html");
const globals = require("globals");
const typescript = require("typescript-eslint");
const imports = require("./scripts/import-rules");

function forbidImports(files, regex, message) {
  return { files, rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] } };
}

module.exports = defineConfig(
  { ignores: ["dist", "resources"] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "prefer-const": "error" } },
  { files: ["**/*.js"], languageOptions: { sourceType: "commonjs", globals: globals.node } },
  { files: ["test/**/*.js"], languageOptions: { globals: globals.mocha } },
  {
    files: ["nodes/**/*.html"],
    plugins: { html },
    languageOptions: {
      sourceType: "script",
      globals: { RED: "readonly", $: "readonly", gnssEditor: "readonly" },
    },
  },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/no-explicit-any": "error" },
  },
  {
    // The page shows names that come from users and devices.
    files: ["nodes/gnss-dashboard/page/**/*.ts"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "bindTooltip", "bindPopup"].map((property) => ({
          property,
          message: "It reads a string as markup. Build elements with dom.ts.",
        })),
      ],
    },
  },
  { files: ["**/*.ts"], plugins: { imports }, rules: { "imports/no-circles": "error" } },
  { files: ["{src,nodes}/**/*.ts"], rules: { "imports/direction": "error" } },
  forbidImports(["src/**"], "^node-red$", "The library knows nothing of Node-RED."),
  forbidImports(
    ["src/{protocol,snapshot}/**"],
    "^node:|^node-red$",
    "The protocol code and the solver do no I/O.",
  ),
);
