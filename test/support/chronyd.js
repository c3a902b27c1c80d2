const { execFile, spawnSync } = require("node:child_process");
const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { readFileSync, writeFileSync } = require("node:fs");
const { userInfo } = require("node:os");
const { join } = require("node:path");
const { promisify } = require("node:util");
const { afterTest, scratchDirectory } = require("./clean-up");
const { needProgram } = require("./needs");
const { startProgram } = require("./programs");
const { until } = require("./wait");

async function freeUdpPort() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  const { port } = socket.address();
  await new Promise((resolve) => socket.close(resolve));
  return port;
}

/** An SHM unit that no time daemon uses. Its segment is removed after the test: call this first. */
function privateShmUnit() {
  const keyOf = (unit) => 0x4e545030 + unit;
  const taken = readFileSync("/proc/sysvipc/shm", "utf8")
    .split("\n")
    .map((line) => parseInt(line));
  const units = Array.from({ length: 200 }, (_, index) => 56 + ((process.pid + index) % 200));
  const unit = units.find((each) => !taken.includes(keyOf(each)));
  afterTest(() => spawnSync("ipcrm", ["-M", String(keyOf(unit))]));
  return unit;
}

/**
 * A real chronyd that leaves the clock alone, for the length of the test. `lines` are added to its
 * configuration: a list, or a function that makes one from the daemon's own paths. The daemon has
 * `port` and `socket` for commands, `refclockSocket` (a path for a SOCK line), `directory` and `output`.
 */
async function startChronyd(test, lines = []) {
  const [chronyd, chronyc] = ["chronyd", "chronyc"].map((name) => needProgram(test, name));
  const directory = scratchDirectory();
  const file = join(directory, "chrony.conf");
  // From 4.8, chronyc may drop root's rights, and then cannot enter our directory.
  const usage = spawnSync(chronyc, ["--help"], { encoding: "utf8" });
  const asUs = /-u USER/.test(usage.stdout + usage.stderr) ? ["-u", userInfo().username] : [];
  let program;
  const daemon = {
    directory,
    port: await freeUdpPort(),
    socket: join(directory, "chronyd.sock"),
    refclockSocket: join(directory, "gnss.sock"),
    get output() {
      return program.output;
    },
    /** The rows of `chronyc -c -n`, each a list of texts. */
    async chronyc(...command) {
      const { stdout } = await promisify(execFile)(chronyc, [
        ...asUs,
        "-c",
        "-n",
        "-h",
        daemon.socket,
        ...command,
      ]);
      return stdout.split("\n").flatMap((row) => (row ? [row.split(",")] : []));
    },
    /** Waits until a source is selected, and gives true time minus the system clock, in seconds. */
    async selected(name = "", ms = 20_000) {
      await until(() => program.output.includes(`Selected source ${name}`), ms);
      return Number((await daemon.chronyc("tracking"))[0][4]);
    },
    async start() {
      program = startProgram(chronyd, ["-x", "-d", "-4", "-U", "-u", userInfo().username, "-f", file]);
      await until(() => {
        if (program.child.exitCode !== null) throw new Error(`chronyd did not start: ${program.output}`);
        return daemon.chronyc("tracking").catch(() => false);
      });
    },
    /** SIGKILL leaves its sockets behind, stale. */
    stop: (signal) => program.stop(signal),
    async restart(signal) {
      await daemon.stop(signal);
      await daemon.start();
    },
  };
  const configuration = [
    "port 0",
    `cmdport ${daemon.port}`,
    "bindcmdaddress 127.0.0.1",
    `bindcmdaddress ${daemon.socket}`,
    `pidfile ${join(directory, "chronyd.pid")}`,
    ...(typeof lines === "function" ? lines(daemon) : lines),
  ];
  writeFileSync(file, `${configuration.join("\n")}\n`);
  await daemon.start();
  return daemon;
}

module.exports = { startChronyd, freeUdpPort, privateShmUnit };
