const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { afterTest } = require("./clean-up");

/** Starts a program for the length of the test. `output` gathers all that it prints. */
function startProgram(path, args, options) {
  const child = spawn(path, args, { stdio: ["ignore", "pipe", "pipe"], ...options });
  const exited = once(child, "exit");
  const program = {
    child,
    output: "",
    async stop(signal = "SIGTERM") {
      child.kill(signal);
      await exited;
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (program.output += text));
  afterTest(() => program.stop());
  return program;
}

module.exports = { startProgram };
