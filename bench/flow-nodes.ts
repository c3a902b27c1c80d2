// The bare nodes of the flow benchmark, which Node-RED loads.
import type { Node, NodeAPI, NodeDef } from "node-red";

/** As many as a file source sends in one turn of the event loop. */
const BATCH = 32;

export function register(RED: NodeAPI): void {
  function define(type: string, create: (node: Node, count: number) => void): void {
    RED.nodes.registerType(type, function (this: Node, config: NodeDef & { count: number }) {
      RED.nodes.createNode(this, config);
      create(this, config.count);
    });
  }

  define("bench-source", (node, count) => {
    const payload = Buffer.alloc(100);
    let sent = 0;
    function sendBatch(): void {
      for (let i = 0; i < BATCH && sent < count; i++, sent++) node.send({ topic: "bare", payload });
      if (sent < count) setImmediate(sendBatch);
    }
    RED.events.once("flows:started", sendBatch);
  });

  define("bench-pass", (node) => {
    node.on("input", (msg, send, done) => {
      send(msg);
      done();
    });
  });

  define("bench-sink", (node, count) => {
    let [seen, start, rss] = [0, 0, 0];
    node.on("input", (_msg, _send, done) => {
      if (seen++ === 0) start = performance.now();
      if (seen % 2000 === 0) rss = Math.max(rss, process.memoryUsage.rss());
      if (seen === count) {
        const seconds = (performance.now() - start) / 1000;
        global.gc?.();
        node.log(`result ${JSON.stringify({ seconds, rss, heap: process.memoryUsage().heapUsed })}`);
      }
      done();
    });
  });
}
