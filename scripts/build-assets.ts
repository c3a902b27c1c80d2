// The part of the build that the TypeScript compiler does not do.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";
import { PACKAGE, ROOT } from "./project";

const RESOURCES = `resources/${PACKAGE.name}`;
const SHARED_EDITOR_FILES = `<link rel="stylesheet" href="${RESOURCES}/editor.css" />\n<script src="${RESOURCES}/editor.js"></script>\n`;

buildSync({
  absWorkingDir: ROOT,
  entryPoints: [
    { in: "editor/index.ts", out: "editor" },
    { in: "editor/editor.css", out: "editor" },
  ],
  outdir: "resources",
  bundle: true,
  globalName: "gnssEditor",
  target: "es2020",
});

const leafletLicence = readFileSync(join(ROOT, "node_modules/leaflet/LICENSE"), "utf8").replaceAll("\r", "");
const leafletNotice = `/*! Includes Leaflet, https://leafletjs.com\n\n${leafletLicence}*/`;
buildSync({
  absWorkingDir: ROOT,
  entryPoints: [
    { in: "dashboard/main.ts", out: "app" },
    { in: "dashboard/styles/index.css", out: "app" },
  ],
  outdir: "dist/dashboard",
  bundle: true,
  minify: true,
  target: "es2020",
  banner: { js: leafletNotice, css: leafletNotice },
  // Leaflet's style sheet names images for controls that the page does not use.
  loader: { ".png": "empty" },
});
copyFileSync(join(ROOT, "dashboard/index.html"), join(ROOT, "dist/dashboard/index.html"));

// Node-RED looks for a node's HTML and icons beside its built file.
for (const [type, builtFile] of Object.entries(PACKAGE["node-red"].nodes)) {
  const html = readFileSync(join(ROOT, "nodes", type, `${type}.html`), "utf8");
  const directory = join(ROOT, dirname(builtFile));
  writeFileSync(join(directory, `${type}.html`), SHARED_EDITOR_FILES + html);
  const icon = /icon: "(.+\.svg)"/.exec(html)?.[1];
  if (icon) {
    mkdirSync(join(directory, "icons"), { recursive: true });
    copyFileSync(join(ROOT, "icons", icon), join(directory, "icons", icon));
  }
}
