// Builds what has changed since the last build. It compares contents, so file times and branches do not matter.
import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { version as compilerVersion } from "typescript";
import {
  BuildError,
  compileDeclarations,
  compileModule,
  outputOf,
  readProject,
  type Project,
} from "./compiler";
import { filesIn, hash, hashFile, hashFiles, inputFiles, outputFiles, removeFile } from "./files";
import {
  emptyState,
  isCurrent,
  loadState,
  recordStep,
  saveState,
  STATE_FILE,
  type BuildState,
} from "./state";

/** After a change in one of these, everything is built again. */
function hashTools({ options }: Project): string {
  const files = [
    "tsconfig.json",
    "package-lock.json",
    "scripts/build-assets.ts",
    ...filesIn("scripts/build"),
  ];
  return hash(JSON.stringify([compilerVersion, options, hashFiles(files)]));
}

/** The output of every step but the one for the assets. */
function compilerOutputs(state: BuildState, { sources }: Project): Set<string> {
  return new Set([STATE_FILE, ...sources.map(outputOf), ...Object.keys(state.declarations?.outputs ?? {})]);
}

function staleOutputs(state: BuildState, project: Project): string[] {
  const compiled = compilerOutputs(state, project);
  return outputFiles().filter((file) => !compiled.has(file) && !state.assets?.outputs[file]);
}

/** Reports the errors of all the files together. */
function compileModules(sources: string[], state: BuildState, project: Project): void {
  const errors: string[] = [];
  for (const source of sources) {
    // Taken first, so that an edit during the build counts as a change next time.
    const input = hashFile(source);
    try {
      compileModule(source, project);
      state.modules[source] = recordStep(input, [outputOf(source)]);
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      errors.push(error.message);
    }
  }
  if (errors.length > 0) throw new BuildError(errors.join("\n"));
}

/** Returns the files that it wrote. It loads the compiled nodes, so it gets a process of its own. */
function buildAssets(state: BuildState, project: Project): string[] {
  const { status } = spawnSync(process.execPath, ["dist/scripts/build-assets.js"], { stdio: "inherit" });
  if (status !== 0) throw new BuildError("The editor, the dashboard's page or the palette did not build.");
  const compiled = compilerOutputs(state, project);
  return outputFiles().filter((file) => !compiled.has(file));
}

function describeWork(changed: string[], needsDeclarations: boolean): string {
  const modules = changed.length === 1 ? changed[0] : `${changed.length} TypeScript files`;
  const parts = [changed.length > 0 && modules, "the assets", needsDeclarations && "the type declarations"];
  return `Building ${new Intl.ListFormat("en-GB").format(parts.filter((part) => part !== false))}`;
}

function build(options: { force?: boolean; declarations?: boolean }): void {
  const project = readProject();
  const tools = hashTools(project);
  const state = options.force ? emptyState(tools) : loadState(tools);
  const input = hashFiles([...new Set([...inputFiles(), ...project.sources])]);

  // Declarations that may be out of date are removed, since wrong types are worse than none.
  if (!isCurrent(state.declarations, input)) delete state.declarations;
  staleOutputs(state, project).forEach(removeFile);
  const needsDeclarations = options.declarations === true && !state.declarations;
  const changed = project.sources.filter((source) => !isCurrent(state.modules[source], hashFile(source)));
  if (changed.length === 0 && isCurrent(state.assets, input) && !needsDeclarations) return;

  // Not on standard output, where `npm pack --json` and the benchmarks print their results.
  console.error(describeWork(changed, needsDeclarations));
  try {
    compileModules(changed, state, project);
    state.assets = recordStep(input, buildAssets(state, project));
    if (needsDeclarations) state.declarations = recordStep(input, compileDeclarations(project));
  } finally {
    saveState(state);
  }
}

try {
  build(parseArgs({ options: { force: { type: "boolean" }, declarations: { type: "boolean" } } }).values);
} catch (error) {
  console.error(error instanceof BuildError ? error.message : error);
  process.exitCode = 1;
}
