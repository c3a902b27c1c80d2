const { execFile, spawnSync } = require("node:child_process");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { promisify } = require("node:util");
const { scratchDirectory } = require("./clean-up");
const { missing, needProgram } = require("./needs");
const { startProgram } = require("./programs");
const { until } = require("./wait");

const MAKE_LINK =
  '"$0" link add name ptpa type veth peer name ptpb && "$0" link set ptpa up && "$0" link set ptpb up';

/**
 * A real, free-running ptp4l on a link in a network namespace of its own, for the length of the test.
 * `lines` are added to its [global] section, and it sees an empty folder in place of `hidden`, as with systemd's
 * PrivateTmp. It has `socket`, `directory` and `output`.
 */
async function startPtp4l(test, { domain = 0, majorSdoId = 0, lines = [], hidden } = {}) {
  const [ptp4l, pmc, ip, unshare] = ["ptp4l", "pmc", "ip", "unshare"].map((name) => needProgram(test, name));
  const namespace =
    [["--net"], ["--user", "--map-root-user", "--net"]].find(
      (flags) => spawnSync(unshare, [...flags, "sh", "-c", MAKE_LINK, ip]).status === 0,
    ) ?? missing(test, "the right to make a network namespace with a veth pair");
  const directory = scratchDirectory();
  const file = join(directory, "ptp4l.conf");
  let program;
  let asked = 0;
  const daemon = {
    directory,
    socket: join(directory, "ptp4l"),
    get output() {
      return program.output;
    },
    /** A data set as pmc prints it, with numbers as numbers. Empty if there is no answer. */
    async pmc(dataSet = "GRANDMASTER_SETTINGS_NP") {
      const own = join(directory, `pmc.${asked++}`);
      const options = [
        "-u",
        "-b",
        "0",
        "-d",
        `${domain}`,
        "-t",
        majorSdoId.toString(16),
        "-i",
        own,
        "-s",
        daemon.socket,
      ];
      const { stdout } = await promisify(execFile)(pmc, [...options, `GET ${dataSet}`]);
      const fields = [...stdout.matchAll(/^\t\t(\S+) +(\S+)$/gm)];
      return Object.fromEntries(fields.map(([, name, text]) => [name, Number.isNaN(+text) ? text : +text]));
    },
    /** Waits until pmc reads these values, and gives all that it read. */
    announces: (wanted, dataSet) =>
      until(async () => {
        const read = await daemon.pmc(dataSet);
        return Object.entries(wanted).every(([name, value]) => read[name] === value) && read;
      }),
    async start() {
      const hide = hidden ? `mount -t tmpfs none '${hidden}' && ` : "";
      const script = `${MAKE_LINK} && ${hide}exec "$@"`;
      program = startProgram(unshare, [
        ...namespace,
        ...(hidden ? ["--mount"] : []),
        "sh",
        "-c",
        script,
        ip,
        ptp4l,
        "-m",
        "-q",
        "-i",
        "ptpa",
        "-f",
        file,
      ]);
      await until(async () => {
        if (program.child.exitCode !== null) throw new Error(`ptp4l did not start: ${program.output}`);
        return (await daemon.pmc().catch(() => ({}))).clockClass;
      });
    },
    /** SIGKILL leaves its socket behind, stale. */
    stop: (signal) => program.stop(signal),
    async restart(signal) {
      await daemon.stop(signal);
      await daemon.start();
    },
  };
  // Version 4 also opens a read-only socket, at a fixed path unless told otherwise.
  const hasReadOnlySocket = parseInt(spawnSync(ptp4l, ["-v"], { encoding: "utf8" }).stdout) >= 4;
  const configuration = [
    "[global]",
    "free_running 1",
    "time_stamping software",
    "network_transport L2",
    `domainNumber ${domain}`,
    `transportSpecific ${majorSdoId}`,
    `uds_address ${daemon.socket}`,
    ...(hasReadOnlySocket ? [`uds_ro_address ${daemon.socket}ro`] : []),
    ...lines,
  ];
  writeFileSync(file, `${configuration.join("\n")}\n`);
  await daemon.start();
  return daemon;
}

module.exports = { startPtp4l };
