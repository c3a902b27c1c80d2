import { statSync } from "node:fs";
import { resolve } from "node:path";
import { readExample, type FlowNode } from "./project";

export const PRINT_MARK = "[function:print] ";

/** The receiver's settings for what the user named on the command line. */
function receiverFor(source: string | undefined): object {
  if (source === undefined) return { source: "simulator" };
  // npm runs scripts in the project's root, wherever the user stood.
  const path = resolve(process.env.INIT_CWD ?? ".", source);
  const isFile = statSync(path, { throwIfNoEntry: false })?.isFile();
  return isFile ? { source: "file", path } : { source: "serial", path: source };
}

/** The main example, pointed at a broker on loopback, with a node that logs its results. */
export function demoFlow(source: string | undefined, brokerPort: number): FlowNode[] {
  const flow = readExample("CloudLocate");
  const find = (type: string): FlowNode => flow.find((node) => node.type === type)!;
  Object.assign(find("gnss-receiver"), receiverFor(source));
  Object.assign(find("measx-filter"), { interval: 5 });
  Object.assign(find("cloudlocate-service"), {
    host: "127.0.0.1",
    port: brokerPort,
    tls: false,
    clientId: "device:demo",
  });
  find("cloudlocate").wires?.[0].push("print");
  find("measx-filter").wires?.[1].push("print");
  find("catch").wires?.[0].push("print");
  const func = "node.log(JSON.stringify(msg.error ? { reason: msg.error.message } : msg.payload));";
  return [
    ...flow,
    {
      id: "print",
      type: "function",
      z: find("tab").id,
      name: "print",
      func,
      outputs: 0,
      x: 860,
      y: 280,
      wires: [],
    },
  ];
}
