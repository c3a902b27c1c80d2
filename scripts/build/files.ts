// Paths in the build are relative to the checkout, which is the working directory, and use forward slashes.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";

const INPUT_FOLDERS = ["src", "nodes", "icons", "scripts", "bench"];
const OUTPUT_FOLDERS = ["dist", "resources"];
/** Hidden files and backups, which text editors leave beside the file that is open. */
const TEMPORARY = /\/[.#]|~$/;

export function filesIn(folder: string): string[] {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory() ? filesIn(`${folder}/${entry.name}`) : `${folder}/${entry.name}`,
    )
    .sort();
}

/** Every file of ours that can change the result of a build. */
export function inputFiles(): string[] {
  const sources = INPUT_FOLDERS.flatMap(filesIn).filter((file) => !TEMPORARY.test(file));
  return ["package.json", "package-lock.json", "tsconfig.json", ...sources];
}

export function outputFiles(): string[] {
  return OUTPUT_FOLDERS.flatMap(filesIn);
}

export function hash(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url");
}

export function hashFile(file: string): string {
  return existsSync(file) ? hash(readFileSync(file)) : "missing";
}

/** Changes when one of the files is edited, added, renamed or deleted. */
export function hashFiles(files: string[]): string {
  return hash(files.map((file) => `${file} ${hashFile(file)}`).join("\n"));
}

export function writeFile(file: string, text: string): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** Also removes the folders that this leaves empty. */
export function removeFile(file: string): void {
  rmSync(file, { force: true });
  for (let folder = dirname(file); readdirSync(folder).length === 0; folder = dirname(folder))
    rmdirSync(folder);
}
