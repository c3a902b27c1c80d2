const { spawnSync } = require("node:child_process");
const { once } = require("node:events");
const { chmodSync, realpathSync } = require("node:fs");
const { connect } = require("node:net");
const { join } = require("node:path");
const { afterTest, scratchDirectory } = require("./clean-up");
const { missing, needProgram } = require("./needs");
const { startProgram } = require("./programs");
const { freePort, until } = require("./wait");

/** gpsd always attaches the NTP shared-memory segments, where a time daemon would find our made-up times. */
function privateSharedMemory(test) {
  const unshare = needProgram(test, "unshare");
  const flags = [["--ipc"], ["--user", "--map-current-user", "--ipc"]].find(
    (each) => spawnSync(unshare, [...each, "true"]).status === 0,
  );
  return flags ? [unshare, ...flags] : missing(test, "the right to make an IPC namespace");
}

/**
 * A real gpsd on a free loopback port, for the length of the test. `devices` is a path or a tcp:// URL, or
 * a list of them. `flags` are gpsd's own: without -p or -b it reconfigures a u-blox receiver, and
 * without -s it opens a pseudo-terminal at 38400 baud.
 */
async function startGpsd(test, devices, { flags = [], port } = {}) {
  const gpsd = needProgram(test, "gpsd");
  const [unshare, ...namespace] = privateSharedMemory(test);
  const directory = scratchDirectory();
  const sources = [devices].flat();
  // Started by root, gpsd becomes another user before it opens its devices.
  for (const path of sources.filter((source) => source.startsWith("/"))) {
    if (realpathSync(path).startsWith("/dev/pts/")) chmodSync(path, 0o666);
    if (realpathSync(path) !== path) chmodSync(join(path, ".."), 0o755);
  }
  port ??= await freePort();
  const options = ["-N", "-D", "3", "-S", String(port), "-F", join(directory, "control"), ...flags];
  const env = { PATH: process.env.PATH, DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${join(directory, "no-bus")}` };
  const program = startProgram(unshare, [...namespace, gpsd, ...options, ...sources], { env });
  await until(() => /running with effective user ID/.test(program.output)).catch(() => {
    throw new Error(`gpsd did not start: ${program.output}`);
  });
  return Object.assign(program, { port });
}

/** Watches gpsd's JSON. `reports` gathers it, and `until("TPV", ({ lat }) => lat)` waits for one. */
async function gpsdClient(port, watch = { enable: true, json: true }) {
  const socket = connect(port, "127.0.0.1").on("error", () => {});
  afterTest(() => socket.destroy());
  await once(socket, "connect");
  const reports = [];
  let rest = "";
  socket.on("data", (text) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop();
    reports.push(...lines.filter((line) => line.startsWith("{")).map((line) => JSON.parse(line)));
  });
  const client = {
    reports,
    send: (command, body) => socket.write(`?${command}${body ? `=${JSON.stringify(body)}` : ""};\n`),
    until: (kind, isWanted = () => true, ms) =>
      until(() => reports.find((report) => report.class === kind && isWanted(report)), ms),
    close: () => socket.destroy(),
  };
  if (watch) client.send("WATCH", watch);
  return client;
}

module.exports = { startGpsd, gpsdClient };
