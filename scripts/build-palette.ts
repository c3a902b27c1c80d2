import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { NodeModule } from "../nodes/shared/define-node";
import type { Outline } from "../nodes/shared/register";
import { PACKAGE, ROOT } from "./project";

const PALETTE = join(ROOT, "dist", "palette");
const RESOURCES = `resources/${PACKAGE.name}`;
const SHARED_SCRIPT = `<script src="${RESOURCES}/editor.js"></script>\n`;

/** What Node-RED loads for a type: enough to register it, and none of its code. */
function entryFile(type: string): string {
  const file = `../nodes/${type}/${type}`;
  const { credentials, routes } = createRequire(__filename)(file) as NodeModule;
  const outline: Outline = {
    type,
    credentials,
    routes: routes.map(({ access, path }) => ({ access, path })),
  };
  return `const { register } = require("../nodes/shared/register");
module.exports = (RED) => register(RED, ${JSON.stringify(outline)}, () => require("${file}"));
`;
}

/** Node-RED looks for a type's HTML and icons beside its entry file. */
export function buildPalette(): void {
  mkdirSync(join(PALETTE, "icons"), { recursive: true });
  const wanted = new Set(["icons"]);
  const write = (name: string, content: string | Buffer): void => {
    writeFileSync(join(PALETTE, name), content);
    wanted.add(name);
  };
  for (const type of Object.keys(PACKAGE["node-red"].nodes)) {
    const html = readFileSync(join(ROOT, "nodes", type, `${type}.html`), "utf8");
    write(`${type}.js`, entryFile(type));
    write(`${type}.html`, SHARED_SCRIPT + html);
    const icon = /icon: "(.+\.svg)"/.exec(html)?.[1];
    if (icon) write(join("icons", icon), readFileSync(join(ROOT, "icons", icon)));
  }
  // An earlier build may have written a type or an icon that no longer exists.
  for (const name of readdirSync(PALETTE, { recursive: true, encoding: "utf8" }))
    if (!wanted.has(name)) rmSync(join(PALETTE, name), { recursive: true, force: true });
}
