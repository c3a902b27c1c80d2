const { serviceNode } = require("../support/mqtt");
const { onTab } = require("../support/node-red");
const { box } = require("../support/zones");

const ours = (type, settings, ...wires) => ({ id: type, type, ...settings, wires });
const script = (id, func, ...targets) => ({ id, type: "function", func, outputs: 1, wires: [targets] });
const everySecond = (id, target) => ({ id, type: "inject", repeat: "1", props: [], wires: [[target]] });

/** Every node type, on the devices and servers of `world`. Most wired nodes have their type as their id. */
function soakFlow({ receiver, openLog, board, broker, chronyd, sharePort, serverPort, tracks }) {
  const onReceiver = { receiver: "rover-port" };
  const onBoard = { board: "board" };
  const displays = ["track-log", "gnss-dashboard", "gnss-geofence"];
  const positions = [
    { id: "rover-port", type: "gnss-receiver", name: "rover", path: receiver.pty.path, baud: 115200 },
    serviceNode(broker.port),
    ours("gnss-in", onReceiver, ["ubx-decode", "measx-filter", "subframes", "fast-clock"]),
    ours("ubx-decode", {}, ["gnss-fix"]),
    ours("gnss-fix", { validOnly: true }, displays),
    ours("measx-filter", { interval: 0 }, ["label"], [], []),
    script(
      "label",
      "msg.tow = msg.payload.readUInt32LE(10); return msg;",
      "cloudlocate",
      "snapshot-solve",
      "line",
      "some",
    ),
    script("line", "return { payload: `${msg.tow}\\n` };", "openlog"),
    // A Switch node falls behind an accelerated stream, and its queue would look like a leak.
    script("subframes", 'return msg.topic === "RXM-SFRBX" ? msg : null;', "snapshot-solve"),
    ours("cloudlocate", { service: "service", timeout: 2 }, displays),
    { id: "orbits", type: "gnss-ephemerides", ...onReceiver },
    ours("snapshot-solve", { wait: 1, ephemerides: "orbits" }, displays, []),
    ours(
      "cloudlocate-server",
      { port: serverPort, allowAnonymous: true, ephemerides: "orbits", wait: 1 },
      [],
      [],
    ),
    serviceNode(serverPort, { id: "own-service" }),
    // A device that fell behind the accelerated stream would look like a leak too.
    script(
      "some",
      'if (Date.now() < context.get("next")) return null; context.set("next", Date.now() + 200); return msg;',
      "own-device",
    ),
    ours("cloudlocate", { id: "own-device", service: "own-service", timeout: 2 }, []),
    ours("track-log", { directory: tracks, fileName: "{origin}_{date}_{time}", reportInterval: 60 }, []),
    ours("gnss-dashboard", {}),
    ours("gnss-geofence", { zones: box("World", -180, -90, 180, 90) }, [], ["end"]),
    ours("openlog", { path: openLog.pty.path, baud: 115200, file: "SOAK.TXT" }, [], []),
    ours("clock-discipline", { id: "fast-clock", chronySocket: chronyd.refclockSocket }, []),
    ours("gnss-share", { ...onReceiver, listen: sharePort }, []),
    ours("ubx-config", { ...onReceiver, messages: { "NAV-PVT": 1, "RXM-MEASX": 1 } }, []),
    everySecond("poll", "ubx-encode"),
    ours("ubx-encode", { message: "MON-VER" }, ["gnss-out"]),
    ours("gnss-out", onReceiver),
    { id: "catch", type: "catch", wires: [["caught"]] },
    script("caught", ""),
  ];
  // An accelerated stream tells no time, so chronyd is fed by a second receiver that runs in real time.
  const time = [
    { id: "timing-port", type: "gnss-receiver", name: "timing", source: "simulator" },
    ours("gnss-in", { id: "timing-in", receiver: "timing-port" }, ["clock-discipline"]),
    ours("clock-discipline", { allowNotLive: true, chronySocket: chronyd.refclockSocket }, []),
    ours(
      "chronyc",
      { report: "health", host: "127.0.0.1", port: chronyd.port, interval: 0.2, timeout: 0.5 },
      [],
    ),
    { id: "board", type: "sentiboard-device", consolePath: board.console.path, dataPath: board.data.path },
    ours(
      "sentiboard-config",
      { ...onBoard, quietMs: 20, ports: { uart1: { enabled: true, baud: 115200 } } },
      [],
      [],
    ),
    ours("sentiboard-in", { ...onBoard, batchPorts: "spi1" }, [], []),
  ];
  // A node sends nothing to an output without a wire, and then the probe would not see it work.
  const ended = (nodes, id) => [
    ...nodes.map((node) =>
      node.wires?.[0]?.length === 0 ? { ...node, wires: node.wires.with(0, [id]) } : node,
    ),
    script(id, ""),
  ];
  return [...onTab(ended(positions, "end"), "positions"), ...onTab(ended(time, "time-end"), "time")];
}

module.exports = { soakFlow };
