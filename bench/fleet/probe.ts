// Preloaded into the server's Node-RED. On SIGWINCH it prints what happened since the last one.
import { monitorEventLoopDelay } from "node:perf_hooks";

export interface Sample {
  cpuSeconds: number;
  longestStallMs: number;
  rss: number;
  heap: number;
}

const delays = monitorEventLoopDelay({ resolution: 5 });
let usage = process.cpuUsage();
delays.enable();

process.on("SIGWINCH", () => {
  const { user, system } = process.cpuUsage(usage);
  const longestStallMs = delays.max / 1e6;
  globalThis.gc?.();
  const { rss, heapUsed: heap } = process.memoryUsage();
  const sample: Sample = { cpuSeconds: (user + system) / 1e6, longestStallMs, rss, heap };
  // Later, so that the next sample does not count this collection as a stall.
  setTimeout(() => {
    delays.reset();
    usage = process.cpuUsage();
    console.log(`sample ${JSON.stringify(sample)}`);
  }, 20);
});
