// npm run soak:neglect. Faults that nobody mends, for hours of hastened time: no retry may cost anything.
const { join } = require("node:path");
const { scratchDirectory } = require("../support/clean-up");
const { serviceNode } = require("../support/mqtt");
const { onTab, startNodeRed } = require("../support/node-red");
const { Pty } = require("../support/pty");
const { pause, tcpServer, until } = require("../support/wait");
const { runCommand } = require("./command");
const { ALLOWED_RISE, faultsOf } = require("./verdict");

const HASTE = 100;
const HOURS = 12;
/** With one serial port reopened at each silence, the heap rises by 1,300 kB. */
const ALLOWED_HEAP_KB = 800;

async function neglectedFlow(test) {
  const directory = scratchDirectory();
  const absent = (name) => join(directory, name);
  const silentPort = () => {
    const pty = new Pty(test);
    pty.onData = () => (pty.received = Buffer.alloc(0));
    return pty.path;
  };
  const mute = { host: "127.0.0.1", port: (await tcpServer()).port };
  const hangsUp = { host: "127.0.0.1", port: (await tcpServer(0, (socket) => socket.destroy())).port };
  const receivers = {
    silent: { path: silentPort(), baud: 9600 },
    searching: { path: silentPort() },
    unplugged: { path: absent("tty") },
    mute: { source: "tcp", ...mute },
    "hangs-up": { source: "tcp", ...hangsUp },
    gpsd: { source: "gpsd", ...mute },
    i2c: { source: "i2c", path: absent("i2c") },
    file: { source: "file", path: absent("ride.ubx") },
  };
  const wired = (id, type, settings) => ({ id, type, ...settings, wires: [] });
  const chronyd = { report: "health", interval: 10 };
  return [
    ...Object.entries(receivers).flatMap(([id, settings]) => [
      { id: `${id}-port`, type: "gnss-receiver", ...settings },
      wired(`${id}-in`, "gnss-in", { receiver: `${id}-port` }),
    ]),
    wired("wishes", "ubx-config", { receiver: "searching-port", messages: { "NAV-PVT": 1 } }),
    { id: "board", type: "sentiboard-device", dataPath: silentPort() },
    wired("board-in", "sentiboard-in", { board: "board" }),
    wired("openlog", "openlog", { path: silentPort() }),
    serviceNode(hangsUp.port),
    wired("cloudlocate", "cloudlocate", { service: "service" }),
    wired("chronyc", "chronyc", { ...chronyd, socket: absent("chronyd.sock") }),
    wired("solver", "snapshot-solve", { path: absent("rinex") }),
    wired("share", "gnss-share", { receiver: "silent-port", listen: mute.port }),
    wired("pps", "clock-discipline", { chronySocket: absent("sock"), ppsDevice: absent("pps") }),
    wired("phc", "clock-discipline", { phcInterface: absent("ptp"), ptp4lSocket: absent("ptp4l") }),
    { id: "catch", type: "catch", wires: [["caught"]] },
    { id: "caught", type: "function", func: "", outputs: 0, wires: [] },
  ];
}

runCommand(async (test) => {
  const flow = await neglectedFlow(test);
  process.env.SOAK_HASTE = HASTE;
  const preloads = ["./haste", "./probe"].flatMap((file) => ["-r", require.resolve(file)]);
  const nodeRed = await startNodeRed({ flow: onTab(flow), nodeArguments: ["--expose-gc", ...preloads] });
  const [samples, errors, log] = [[], {}, []];
  const hear = (line) => {
    if (!line.startsWith("soak ")) return void log.push(line);
    const { sample, facts = [] } = JSON.parse(line.slice(5));
    if (sample) samples.push(sample);
    for (const [kind, id, code] of facts) if (kind === "error") (errors[id] ??= new Set()).add(code);
  };
  nodeRed.log.forEach(hear);
  nodeRed.lines.add(hear);
  for (let hour = 1; hour <= HOURS; hour++) {
    await pause(3_600_000 / HASTE);
    nodeRed.child.kill("SIGWINCH");
    await until(() => samples.length === hour);
    console.log(`hour ${hour}: ${JSON.stringify(samples.at(-1))}`);
  }
  console.log("errors that reached the Catch node:", errors, `\nlines in Node-RED's log: ${log.length}`);
  const misconfigured = Object.keys(errors).filter((id) => errors[id].has("BAD_SETTING"));
  const run = { phases: { neglect: samples }, balance: [], idle: misconfigured, log };
  return faultsOf(run, { ...ALLOWED_RISE, heap: ALLOWED_HEAP_KB });
});
