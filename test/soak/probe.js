// Preloaded into Node-RED. It prints what the nodes acknowledge and send, and on SIGWINCH what the process holds.
const { EventEmitter, getEventListeners } = require("node:events");
const { readdirSync } = require("node:fs");
const { events, hooks } = require("@node-red/util");
const { Listeners } = require("../../dist/src/common/listeners");

const print = (report) => console.log(`soak ${JSON.stringify(report)}`);
const sum = (numbers) => numbers.reduce((all, each) => all + each, 0);

function after(owner, name, note) {
  const original = owner[name];
  owner[name] = Object.defineProperties(function (...args) {
    const result = original.apply(this, args);
    note(this, result);
    return result;
  }, Object.getOwnPropertyDescriptors(original));
}

// Node.js's own list of timers leaves out those that are unreferenced.
const timers = new Set();
for (const name of ["setTimeout", "setInterval"]) after(globalThis, name, (_, timer) => timers.add(timer));
function countTimers() {
  for (const timer of timers) if (timer._destroyed) timers.delete(timer);
  return timers.size;
}

const [seen, sources] = [new WeakSet(), new Set()];
function watchListeners(owner, name, count) {
  after(owner, name, (source) => {
    if (!seen.has(source)) sources.add({ source: new WeakRef(source), count });
    seen.add(source);
  });
}
const listenersOf = (emitter) => sum(emitter.eventNames().map((name) => emitter.listenerCount(name)));
for (const name of ["on", "addListener"]) watchListeners(EventEmitter.prototype, name, listenersOf);
watchListeners(EventTarget.prototype, "addEventListener", (each) => getEventListeners(each, "abort").length);
watchListeners(Listeners.prototype, "add", ({ size }) => size);
function countListeners() {
  for (const entry of sources) if (!entry.source.deref()) sources.delete(entry);
  return sum([...sources].map(({ source, count }) => count(source.deref())));
}

process.on("SIGWINCH", () => {
  countTimers();
  globalThis.gc();
  const listeners = countListeners();
  globalThis.gc();
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  const { user, system } = process.cpuUsage();
  print({
    sample: {
      heap: Math.round((heapUsed + arrayBuffers) / 1000),
      handles: process._getActiveHandles().length,
      descriptors: readdirSync("/proc/self/fd").length,
      timers: countTimers(),
      listeners,
      rss: Math.round(rss / 1000),
      cpu: Math.round((user + system) / 1e6),
    },
  });
});

// Hooks outlive every deploy, which a Complete node does not.
let batch;
function pending() {
  if (batch) return batch;
  setTimeout(() => {
    print(batch);
    batch = undefined;
    countTimers();
  }, 10);
  return (batch = { facts: [], worked: {}, owed: {} });
}
const add = (counts, name, count = 1) => void (counts[name] = (counts[name] ?? 0) + count);
const note = (...fact) => pending().facts.push(fact);

hooks.add("onReceive.soak", ({ destination: { id, node } }) => {
  // Node-RED drops a message that was under way to a node that has closed.
  if (node._inputCallback) add(pending().owed, id);
});
hooks.add("onSend.soak", (sent) => {
  for (const { msg, source } of sent) {
    if (source.id === "cloudlocate") note("answered", msg.tow, msg.payload.lat);
    if (source.id === "catch") note("error", msg.error.source.id, msg.error.code, msg.tow);
    add(pending().worked, source.id);
  }
});
hooks.add("onComplete.soak", ({ msg, error, node: { id } }) => {
  add(pending().owed, id, -1);
  if (error) return;
  add(pending().worked, id);
  if (id === "track-log") note("point", msg.payload.origin, Date.parse(msg.payload.time));
  if (id === "cloudlocate") note("measurement", msg.tow);
  if (id === "openlog") note("line", msg.payload);
});
events.on("flows:started", () => note("started"));
