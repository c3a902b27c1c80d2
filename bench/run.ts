// `npm run bench [name…]`. Every file here that exports `run` is a benchmark.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { Missing } from "./measure";

async function runOne(name: string): Promise<void> {
  console.log(name);
  try {
    await ((await import(`./${name}.js`)) as { run(): unknown }).run();
  } catch (error) {
    console.log(error instanceof Missing ? `  skipped: ${error.message} is missing` : error);
    if (!(error instanceof Missing)) process.exitCode = 1;
  }
}

const isBenchmark = (file: string): boolean =>
  /^exports\.run = /m.test(readFileSync(join(__dirname, file), "utf8"));
const all = readdirSync(__dirname)
  .filter((file) => file.endsWith(".js") && isBenchmark(file))
  .map((file) => file.slice(0, -3));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : all;

if (wanted.some((name) => !all.includes(name))) {
  console.error(`The benchmarks are: ${all.join(", ")}`);
  process.exitCode = 1;
} else if (wanted.length === 1) {
  void runOne(wanted[0]);
} else {
  console.log(`Node.js ${process.version} on ${cpus().length} × ${cpus()[0].model}`);
  // A process each, so that one benchmark's garbage and compiled code cannot affect the next.
  for (const name of wanted) {
    const { status } = spawnSync(process.execPath, [...process.execArgv, __filename, name], {
      stdio: "inherit",
    });
    if (status !== 0) process.exitCode = 1;
  }
}
