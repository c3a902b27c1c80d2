// The part of the build that the TypeScript compiler does not do.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { buildPalette } from "./build-palette";
import { licenceOf, noticesFor } from "./licence-notices";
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

const page = buildSync({
  absWorkingDir: ROOT,
  entryPoints: [
    { in: "nodes/gnss-dashboard/page/main.ts", out: "app" },
    { in: "nodes/gnss-dashboard/page/styles/index.css", out: "app" },
  ],
  outdir: "dist/dashboard",
  bundle: true,
  minify: true,
  target: "es2020",
  metafile: true,
  // Leaflet's style sheet names images for controls that the page does not use.
  loader: { ".png": "empty" },
});
// The geofence's dialog loads this when it opens.
const zoneEditor = buildSync({
  absWorkingDir: ROOT,
  entryPoints: ["nodes/gnss-geofence/editor/zone-editor.ts", "nodes/gnss-geofence/editor/zone-editor.css"],
  outdir: "resources",
  bundle: true,
  globalName: "gnssZoneEditor",
  minify: true,
  target: "es2020",
  metafile: true,
  loader: { ".png": "empty" },
});
for (const [file, { inputs }] of Object.entries({ ...page.metafile.outputs, ...zoneEditor.metafile.outputs }))
  writeFileSync(join(ROOT, file), noticesFor(Object.keys(inputs)) + readFileSync(join(ROOT, file), "utf8"));

const world = JSON.parse(
  readFileSync(join(ROOT, "node_modules/world-atlas/countries-50m.json"), "utf8"),
) as object;
const notice = `Made with Natural Earth (public domain), from world-atlas.\n\n${licenceOf("world-atlas")}`;
writeFileSync(join(ROOT, "resources/world.json"), JSON.stringify({ notice, ...world }));
copyFileSync(join(ROOT, "nodes/gnss-dashboard/page/index.html"), join(ROOT, "dist/dashboard/index.html"));

buildPalette();
