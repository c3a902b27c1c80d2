// The licences of the libraries in a bundle, which ask to be passed on with it.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./project";

export function licenceOf(name: string): string {
  const folder = join(ROOT, "node_modules", name);
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file) throw new Error(`${name} has no licence file, so it cannot be bundled.`);
  return readFileSync(join(folder, file), "utf8").replaceAll("\r", "");
}

/** A comment for each library that one of a bundle's input files belongs to. */
export function noticesFor(inputs: string[]): string {
  const names = inputs.flatMap((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? []);
  return [...new Set(names)].map((name) => `/*! Includes ${name}\n\n${licenceOf(name)}*/\n`).join("");
}
