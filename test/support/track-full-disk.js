// Runs where `disk` is a small file system of its own: fills it under a logger, frees it, and copies out each stage.
const { cpSync, rmSync, writeFileSync } = require("node:fs");
const { loggerIn, range, ride } = require("./tracks");
const { until } = require("./wait");

const [disk, out] = process.argv.slice(2);

async function main() {
  const logger = loggerIn(disk, { syncMs: 20 });
  const log = (count, from) => logger.log(range(count, from).map((second) => ride(second)));
  log(10, 0);
  await logger.flush();
  try {
    writeFileSync(`${disk}/ballast`, Buffer.alloc(1 << 20));
  } catch (error) {
    if (error.code !== "ENOSPC") throw error;
  }
  log(100, 10);
  console.log((await until(() => logger.problem)).code);
  cpSync(`${disk}/tracks`, `${out}/full`, { recursive: true });
  logger.rotate();
  log(10, 110);
  await logger.flush();
  rmSync(`${disk}/ballast`);
  await until(() => !logger.problem);
  cpSync(`${disk}/tracks`, `${out}/freed`, { recursive: true });
  await logger.close();
}

void main();
