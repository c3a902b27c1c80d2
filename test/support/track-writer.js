// Logs a ride until it is killed, and prints how many points it has been told are on the disk.
const { writeSync } = require("node:fs");
const { loggerIn, range, ride, POINT_FORMATS } = require("./tracks");

const [home, from] = process.argv.slice(2);

async function main() {
  const loggers = POINT_FORMATS.map((format) =>
    loggerIn(`${home}/${format}`, { format, maxFileBytes: 3000 }),
  );
  for (let index = Number(from); ; index += 4) {
    for (const logger of loggers) logger.log(range(4, index).map((second) => ride(second)));
    await Promise.all(loggers.map((logger) => logger.flush()));
    for (const { problem } of loggers) if (problem) throw problem;
    writeSync(1, `${index + 4}\n`);
  }
}

void main();
