import type { NodeMessage } from "node-red";

export type Message = NodeMessage & Record<string, unknown>;
