import { randomBytes } from "node:crypto";

export interface FlowNode {
  id: string;
  type: string;
  wires?: string[][];
  [property: string]: unknown;
}

export type Properties = { type: string } & Record<string, unknown>;

const newId = (): string => randomBytes(8).toString("hex");

const COLUMN = 220;

function wire(from: FlowNode, to: FlowNode): void {
  from.wires = [[...(from.wires?.[0] ?? []), to.id]];
}

/** A tab that is filled row by row. */
export class FlowTab {
  readonly nodes: FlowNode[];
  private readonly tab = newId();
  private y = -20;

  constructor(label: string) {
    this.nodes = [{ id: this.tab, type: "tab", label, disabled: false, info: "" }];
  }

  /** It belongs to the tab, so that the editor does not swap it for a like one elsewhere, and deletes it with the tab. */
  config(properties: Properties): string {
    const id = newId();
    this.nodes.push({ id, z: this.tab, ...properties });
    return id;
  }

  /** Places nodes side by side, each wired to the next, and the first to the output of `source`. */
  row(chain: Properties[], source?: FlowNode): FlowNode[] {
    this.y += 60;
    let previous = source;
    return chain.map((properties) => {
      const x = previous ? Number(previous.x) + COLUMN : 180;
      const node: FlowNode = { id: newId(), z: this.tab, name: "", ...properties, x, y: this.y, wires: [] };
      if (previous) wire(previous, node);
      this.nodes.push(node);
      return (previous = node);
    });
  }

  /** Wires a further source to the last node of a row, and moves that node to the source's right. */
  alsoFeed(node: FlowNode, source: FlowNode): void {
    node.x = Math.max(Number(node.x), Number(source.x) + COLUMN);
    wire(source, node);
  }
}

export function debug(name: string, complete: string): Properties {
  return { type: "debug", name, active: true, tosidebar: true, console: false, complete, targetType: "msg" };
}

/** `lines` are code, so nothing but numbers from the file may go into them. */
export function script(name: string, lines: string[]): Properties {
  return { type: "function", name, func: lines.join("\n"), outputs: 1, timeout: 0, noerr: 0, libs: [] };
}
