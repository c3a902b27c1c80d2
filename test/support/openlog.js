const { GnssError } = require("../../dist/src/common/errors");
const { perform } = require("../../dist/src/openlog/actions");
const { readPath } = require("../../dist/src/openlog/paths");
const { OpenLog } = require("../../dist/src/openlog/openlog");
const { SimulatedOpenLog } = require("../../dist/src/openlog/simulator/device");
const { openLogTransport } = require("../../dist/src/openlog/simulator/transport");
const { afterTest } = require("./clean-up");
const { useVirtualTime } = require("./virtual-time");

const ESCAPE = "\x1a\x1a\x1a";
const latin1 = (data) => Buffer.from(data, "latin1");

/** Reaches the simulated card directly, as a card reader would. */
function cardReader({ card }) {
  const find = (path) => path.split("/").reduce((at, name) => at?.find(name), card.root);
  const put = (path, data) => {
    const steps = path.split("/");
    const name = steps.pop();
    const directory = steps.reduce((at, step) => (card.makeDirectory(at, step), at.find(step)), card.root);
    const file = card.open(directory, name);
    file.resize(0);
    file.write(latin1(data));
  };
  return { find, put, text: (path) => find(path)?.bytes.toString("latin1") };
}

/** The simulator alone. `type` sends text after a pause, and gives the answer. */
function bareUnit(options) {
  const device = new SimulatedOpenLog(options);
  let [now, said] = [0, ""];
  device.output = (bytes) => (said += bytes.toString("latin1"));
  device.powerOn();
  function type(text, pauseMs = 600) {
    device.receive(latin1(text), (now += pauseMs));
    now += (text.length * 10_000) / device.baud;
    device.advance(now + 1);
    const answer = said;
    said = "";
    return answer;
  }
  return {
    device,
    type,
    banner: type("", 0),
    cutPower: (ms) => device.powerOff(now + ms),
    ...cardReader(device),
  };
}

/**
 * Our driver on the simulator, in virtual time. `before(bare)` acts on the unit before the port opens,
 * which takes `openMs`.
 */
function openLogRig({ unit: unitOptions, file, line, before, openMs, ...options } = {}) {
  const time = useVirtualTime();
  const device = new SimulatedOpenLog(unitOptions);
  const simulated = openLogTransport(device);
  const rig = { device, time, reports: [], states: [], chunks: [], sent: [], ...cardReader(device) };
  before?.(rig);
  let port;
  let pluggedIn = Promise.resolve();
  const transport = {
    ...simulated,
    async open(sink, openOptions) {
      if (openMs) await new Promise((resolve) => setTimeout(resolve, openMs));
      await pluggedIn;
      port = sink;
      const data = (bytes, at) => sink.data(rig.onWire?.(bytes) ?? bytes, at);
      const link = await simulated.open({ ...sink, data }, openOptions);
      return { ...link, write: (bytes) => (rig.sent.push(bytes.toString("latin1")), link.write(bytes)) };
    },
  };
  const { baud, escape, escapeCount } = device.config;
  const unit = new OpenLog({
    transport,
    line: { baud, escape, escapeCount, ...line },
    file: file && readPath(file),
    stallMs: 250,
    holdBytes: 1 << 20,
    show: (state) => (rig.state = state),
    report: (error) => rig.reports.push(error),
    ...options,
  });
  afterTest(() => time.runUntil(unit.close()));
  const start = (request) => perform(unit, request, (chunk) => rig.chunks.push(chunk));
  return Object.assign(rig, {
    unit,
    start,
    ask: async (action, filename, more) =>
      (await time.runUntil(start({ action, filename, ...more }))).payload,
    log: (data) => time.runUntil(start({ payload: latin1(data) })),
    codes: () => rig.reports.map(({ code }) => code),
    /** The port is gone until `plug()`. The unit keeps its power. */
    unplug() {
      pluggedIn = new Promise((resolve) => (rig.plug = resolve));
      port.closed(new GnssError("LINK_LOST", "The port was disconnected."));
    },
    powerCycle() {
      device.powerOff(performance.now());
      device.powerOn();
    },
  });
}

module.exports = { bareUnit, openLogRig, cardReader, ESCAPE };
