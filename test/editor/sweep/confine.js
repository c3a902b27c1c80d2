const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { startChronyd } = require("../../support/chronyd");
const { scratchDirectory } = require("../../support/clean-up");
const { startService } = require("../../support/mqtt");
const { freePort } = require("../../support/wait");

const PATHS = {
  "gnss-receiver": ["path"],
  chronyc: ["socket"],
  "clock-discipline": ["chronySocket", "ppsDevice", "phcInterface", "ptp4lSocket", "configFile"],
  "sentiboard-device": ["consolePath", "dataPath"],
  "gnss-ephemerides": ["path"],
  "snapshot-solve": ["path"],
  "track-log": ["directory"],
  openlog: ["path"],
};

/** Starts servers of the sweep's own. `changesFor` gives what points a node at them, and at a scratch directory. */
async function startSurroundings(test) {
  const directory = scratchDirectory();
  const [broker, chronyd] = [await startService(), await startChronyd(test)];
  const host = "127.0.0.1";
  const addresses = {
    "gnss-receiver": () => ({ source: "simulator" }),
    "gnss-share": async () => ({ listen: `${await freePort()}` }),
    "gnss-dashboard": () => ({ tileUrl: "" }),
    "cloudlocate-service": () => ({ host, port: broker.port, tls: false, clientId: "device:1" }),
    "gnss-ephemerides": () => ({ download: false }),
    "cloudlocate-server": async () => ({ host, port: await freePort() }),
    "mqtt-broker": () => ({ broker: host, port: broker.port }),
    chronyc: () => ({ host, port: chronyd.port }),
    "clock-discipline": () => ({ shmUnit: "" }),
  };
  const pathFor = (type, property) =>
    PATHS[type]?.includes(property) ? join(directory, `${type}-${property}`) : undefined;
  writeFileSync(pathFor("clock-discipline", "configFile"), `serial.device = "${directory}/tty"`);

  async function changesFor(node) {
    const paths = (PATHS[node.type] ?? []).filter((property) => node[property]);
    return {
      ...Object.fromEntries(paths.map((property) => [property, pathFor(node.type, property)])),
      ...(await addresses[node.type]?.()),
    };
  }
  return { directory, pathFor, changesFor };
}

module.exports = { startSurroundings };
