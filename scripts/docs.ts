// `npm run docs`: writes docs/reference/ from the message and key tables.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project";
import { referencePages } from "./reference";

const directory = join(ROOT, "docs", "reference");
const pages = referencePages();
rmSync(directory, { recursive: true, force: true });
mkdirSync(directory);
for (const [file, text] of Object.entries(pages)) writeFileSync(join(directory, file), text);
