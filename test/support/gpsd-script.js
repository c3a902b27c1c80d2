const { createInterface } = require("node:readline");
const { tcpServer } = require("./wait");

/** Answers as gpsd does, for what a real one cannot be made to do. `write` may cut or delay each record. */
function scriptedGpsd({
  port,
  paths = ["/dev/gps"],
  refusal,
  write = (socket, text) => socket.write(text),
  onWatch,
} = {}) {
  const version = { class: "VERSION", release: "3.25" };
  const devices = { class: "DEVICES", devices: paths.map((path) => ({ path, driver: "u-blox" })) };
  const replies = {
    VERSION: [version],
    DEVICES: [devices],
    WATCH: [devices, { class: "WATCH" }],
    DEVICE: [refusal ? { class: "ERROR", message: refusal } : { class: "ACK" }, { class: "DEVICE" }],
  };
  return tcpServer(port, (socket) => {
    let turn = Promise.resolve();
    const say = (record) => (turn = turn.then(() => write(socket, `${JSON.stringify(record)}\r\n`)));
    say(version);
    createInterface({ input: socket })
      .on("error", () => {})
      .on("line", (line) => {
        for (const [, command] of line.matchAll(/\?([A-Z]+)/g)) replies[command].forEach(say);
        if (line.startsWith("?WATCH")) turn = turn.then(() => onWatch?.(socket));
      });
  });
}

module.exports = { scriptedGpsd };
