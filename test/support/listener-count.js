// Preloaded into Node-RED: on SIGWINCH it prints how many listeners there are.
const { events } = require("@node-red/util");
const { Receiver } = require("../../dist/src/receiver/receiver");

const receivers = new Set();
const { attach } = Receiver.prototype;
Receiver.prototype.attach = function (user) {
  receivers.add(this);
  return attach.call(this, user);
};

const sum = (numbers) => numbers.reduce((all, each) => all + each, 0);
const listenersOf = (emitter) => sum(emitter.eventNames().map((name) => emitter.listenerCount(name)));

process.on("SIGWINCH", () => {
  const users = sum([...receivers].map((receiver) => receiver.users.size + receiver.changes.size));
  console.log(
    `listeners: receivers ${users}, runtime ${listenersOf(events)}, process ${listenersOf(process)}`,
  );
});
