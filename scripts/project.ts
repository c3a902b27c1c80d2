import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The checkout, seen from `dist/scripts`. */
export const ROOT = join(__dirname, "..", "..");

export const PACKAGE = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")) as {
  name: string;
  "node-red": { nodes: Record<string, string> };
};

export interface FlowNode {
  id: string;
  type: string;
  z?: string;
  wires?: string[][];
  [property: string]: unknown;
}

export function readExample(name: string): FlowNode[] {
  return JSON.parse(readFileSync(join(ROOT, "examples", `${name}.json`), "utf8")) as FlowNode[];
}
