import { readFileSync } from "node:fs";
import { hashFile, writeFile } from "./files";

export const STATE_FILE = "dist/build-state.json";

/** The hash of what a step read, and of each file that it wrote. */
export interface StepRecord {
  input: string;
  outputs: Record<string, string>;
}

/** What the last builds did. A step is entered only after it has succeeded. */
export interface BuildState {
  /** The hash of the compiler's settings and of the build's own code. */
  tools: string;
  /** By source file. */
  modules: Record<string, StepRecord>;
  assets?: StepRecord;
  declarations?: StepRecord;
}

export function emptyState(tools: string): BuildState {
  return { tools, modules: {} };
}

export function loadState(tools: string): BuildState {
  try {
    const state = JSON.parse(readFileSync(STATE_FILE, "utf8")) as BuildState;
    return state.tools === tools ? state : emptyState(tools);
  } catch {
    // There was no build yet, or it was interrupted while it wrote this file.
    return emptyState(tools);
  }
}

export function saveState(state: BuildState): void {
  writeFile(STATE_FILE, JSON.stringify(state));
}

export function recordStep(input: string, outputs: string[]): StepRecord {
  return { input, outputs: Object.fromEntries(outputs.map((file) => [file, hashFile(file)])) };
}

/** It checks the outputs too, because an interrupted build may have left them missing or half written. */
export function isCurrent(record: StepRecord | undefined, input: string): boolean {
  return (
    record?.input === input && Object.entries(record.outputs).every(([file, hash]) => hashFile(file) === hash)
  );
}
