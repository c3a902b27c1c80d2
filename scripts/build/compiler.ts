import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import ts from "typescript";
import { writeFile } from "./files";

/** A fault in the sources. Its message says all that the developer needs. */
export class BuildError extends Error {}

export interface Project {
  sources: string[];
  options: ts.CompilerOptions;
}

function failOn(diagnostics: readonly ts.Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  const host: ts.FormatDiagnosticsHost = {
    getCanonicalFileName: (name) => name,
    getCurrentDirectory: () => process.cwd(),
    getNewLine: () => "\n",
  };
  throw new BuildError(ts.formatDiagnostics(diagnostics, host).trimEnd());
}

export function readProject(): Project {
  const file = ts.readConfigFile("tsconfig.json", (path) => ts.sys.readFile(path));
  failOn(file.error ? [file.error] : []);
  const { fileNames, options, errors } = ts.parseJsonConfigFileContent(file.config, ts.sys, ".");
  failOn(errors);
  return { sources: fileNames.filter((name) => !name.endsWith(".d.ts")), options };
}

export function outputOf(source: string): string {
  return `dist/${source.replace(/\.ts$/, ".js")}`;
}

/** Writes what `tsc` would write. `isolatedModules` makes the type checker refuse code for which that is not so. */
export function compileModule(source: string, { options }: Project): void {
  const { outputText, diagnostics = [] } = ts.transpileModule(readFileSync(source, "utf8"), {
    fileName: resolve(source),
    compilerOptions: options,
    reportDiagnostics: true,
  });
  failOn(diagnostics);
  writeFile(outputOf(source), outputText);
}

/** Writes the library's `.d.ts` files and returns their names. It is slow, because it needs the whole program. */
export function compileDeclarations({ sources, options }: Project): string[] {
  const program = ts.createProgram(
    sources.filter((source) => source.startsWith("src/")),
    { ...options, declaration: true, emitDeclarationOnly: true, noCheck: true, listEmittedFiles: true },
  );
  const { diagnostics, emittedFiles = [] } = program.emit();
  failOn(diagnostics);
  return emittedFiles;
}
