// Runs one case in a mount namespace, where `disk` is a small file system and `home` is on another.
const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const fs = require("node:fs");
const { join } = require("node:path");
const { Backlog } = require("../../dist/src/cloudlocate/backlog");
const { filesIn, indicesIn, loggerIn, range, ride } = require("./tracks");
const { until } = require("./wait");

const [disk, home, name] = process.argv.slice(2);
const point = join(home, "usb stick");
const directory = join(point, "tracks");
const plugIn = (from = disk) => execFileSync("mount", ["--bind", from, point]);
const unplug = () => execFileSync("umount", [point]);
const logged = (folder = directory) => filesIn(folder).map(indicesIn);
const fill = () =>
  assert.throws(() => fs.writeFileSync(join(disk, "ballast"), Buffer.alloc(1 << 20)), { code: "ENOSPC" });

function log(logger, count, from) {
  logger.log(range(count, from).map((second) => ride(second)));
  return logger.flush();
}

function assertWaits({ problem }) {
  assert.equal(problem?.code, "CANNOT_WRITE");
  assert.ok(problem.message.includes(`no disk is mounted at ${point}.`), problem.message);
  assert.deepEqual(fs.readdirSync(point), []);
}

async function unmounted(stick, options) {
  plugIn(stick);
  const logger = loggerIn(home, { directory, syncMs: 20, ...options });
  await log(logger, 5, 0);
  unplug();
  await log(logger, 5, 5);
  assertWaits(logger);
  plugIn(stick);
  await until(() => !logger.problem);
  await logger.close();
  assert.deepEqual(logged(), [range(10)]);
}

const CASES = {
  unmounted: () => unmounted(disk),

  bound() {
    fs.mkdirSync(join(home, "folder"));
    return unmounted(join(home, "folder"));
  },

  linked() {
    fs.mkdirSync(join(disk, "tracks"));
    fs.symlinkSync(directory, join(home, "link"));
    return unmounted(disk, { directory: join(home, "link") });
  },

  async restarted() {
    plugIn();
    await log(loggerIn(home, { directory }), 5, 0);
    unplug();
    const logger = loggerIn(home, { directory, keepBytes: 1e6 });
    await log(logger, 5, 5);
    assertWaits(logger);
    plugIn();
    await logger.close();
    assert.deepEqual(logged(), [range(5), range(5, 5)]);
    assert.deepEqual(
      logger.finished.map(({ reason }) => reason),
      ["recovered", "closed"],
    );
    unplug();
    const moved = loggerIn(home);
    await log(moved, 1, 0);
    await moved.close();
    assert.deepEqual(logged(join(home, "tracks")), [[0]]);
  },

  async planned() {
    fs.writeFileSync(
      join(home, "fstab"),
      `# disks\nLABEL=LOG ${point.replaceAll(" ", "\\040")}/ vfat nofail 0 0\n`,
    );
    execFileSync("mount", ["--bind", join(home, "fstab"), "/etc/fstab"]);
    const logger = loggerIn(home, { directory });
    await log(logger, 5, 0);
    assertWaits(logger);
    plugIn();
    await logger.close();
    assert.deepEqual(logged(), [range(5)]);
  },

  async fullUserDirectory() {
    fill();
    const logger = loggerIn(disk, { directory, syncMs: 20 });
    await log(logger, 5, 0);
    logger.rotate();
    await log(logger, 5, 5);
    assert.equal(logger.problem, undefined);
    assert.deepEqual(logged(), [range(5), range(5, 5)]);
    const { code, message } = logger.recordProblem;
    assert.ok(code === "NOT_SAVED" && message.includes(disk) && !message.includes(directory), message);
    fs.rmSync(join(disk, "ballast"));
    await until(() => !logger.recordProblem);
    await logger.close();
    await loggerIn(disk, { directory, keepBytes: 1 }).close();
    assert.deepEqual(logged(), []);
  },

  async bothFull() {
    fill();
    const logger = loggerIn(disk);
    await log(logger, 5, 0);
    assert.equal(logger.problem.code, "DISK_FULL");
    await assert.rejects(logger.close(), { code: "DATA_LOST" });
    assert.deepEqual(logged(join(disk, "tracks")), []);
  },

  async fullQueue() {
    fill();
    const warnings = [];
    const backlog = new Backlog(disk, 10, (text) => warnings.push(text));
    await backlog.add({ body: Buffer.from("measured"), message: {} }, () => {});
    assert.equal(String((await backlog.head.load()).body), "measured");
    assert.ok(warnings[0].includes(`the disk that holds ${disk} is full`), warnings[0]);
  },
};

fs.mkdirSync(point);
CASES[name]().catch((error) => {
  console.error(error);
  process.exit(1);
});
