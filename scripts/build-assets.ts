// The part of the build that the TypeScript compiler does not do.
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { buildPalette } from "./build-palette";
import { ROOT } from "./project";

buildSync({
  absWorkingDir: ROOT,
  entryPoints: [
    { in: "nodes/editor.ts", out: "editor" },
    { in: "nodes/shared/editor/editor.css", out: "editor" },
  ],
  outdir: "resources",
  bundle: true,
  globalName: "gnssEditor",
  // Every node's HTML asks for it, since any of the others may be disabled.
  banner: { js: '"use strict";\nif (!globalThis.gnssEditor) {' },
  footer: { js: "}" },
  target: "es2020",
});

const leafletLicence = readFileSync(join(ROOT, "node_modules/leaflet/LICENSE"), "utf8").replaceAll("\r", "");
const leafletNotice = `/*! Includes Leaflet, https://leafletjs.com\n\n${leafletLicence}*/`;
buildSync({
  absWorkingDir: ROOT,
  entryPoints: [
    { in: "nodes/gnss-dashboard/page/main.ts", out: "app" },
    { in: "nodes/gnss-dashboard/page/styles/index.css", out: "app" },
  ],
  outdir: "dist/dashboard",
  bundle: true,
  minify: true,
  target: "es2020",
  banner: { js: leafletNotice, css: leafletNotice },
  // Leaflet's style sheet names images for controls that the page does not use.
  loader: { ".png": "empty" },
});
copyFileSync(join(ROOT, "nodes/gnss-dashboard/page/index.html"), join(ROOT, "dist/dashboard/index.html"));

buildPalette();
