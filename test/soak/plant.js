// Preloaded by `--plant`: it gives the nodes faults, to show that the checks can fail.
const { createSocket } = require("node:dgram");
const { NodeContext } = require("../../dist/nodes/shared/context");
const { Uploader } = require("../../dist/src/cloudlocate/uploader");
const { TrackLogger } = require("../../dist/src/track/logger");
const { Writer } = require("../../dist/src/track/writer");

function replace(owner, name, replacement) {
  const original = owner[name];
  owner[name] = function (...args) {
    return replacement.call(this, () => original.apply(this, args), ...args);
  };
}

// Kept on the logger, so that each redeploy hides it.
replace(TrackLogger.prototype, "position", function (proceed, position) {
  (this.kept ??= []).push({ position, ballast: Buffer.alloc(2000) });
  return proceed();
});
replace(NodeContext.prototype, "close", (proceed) => {
  setInterval(() => {}, 60_000).unref();
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  socket.on("message", () => {}).on("error", () => {});
  return proceed();
});

let [points, measurements] = [0, 0];
replace(Writer.prototype, "add", (proceed) => (++points === 1000 ? undefined : proceed()));
replace(Uploader.prototype, "submit", (proceed) => (++measurements === 10 ? Promise.resolve() : proceed()));
