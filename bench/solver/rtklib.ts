import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { groundDistance } from "../../src/fix/geodesy";
import { timeOfWeek } from "../../src/protocol/gps-time";
import { capturePath, program } from "../measure";
import { recording, type RecordingName } from "./recordings";

const quietly = (tool: string, ...args: string[]): unknown =>
  execFileSync(program(tool), args, { stdio: "ignore" });

/** `rnx2rtkp` in single mode, on the whole pseudoranges of a receiver's log. */
export function rtklibOn(name: RecordingName, systems: string, directory: string) {
  const [observations, solution] = [join(directory, `${name}.obs`), join(directory, `${name}.pos`)];
  const navigation = join(directory, `${name}.nav`);
  const without = [..."GRECJS"]
    .filter((system) => !systems.includes(system))
    .flatMap((system) => ["-y", system]);
  const outputs = ["-o", observations, "-n", navigation];
  quietly(
    "convbin",
    "-r",
    "ubx",
    "-v",
    "3.03",
    "-od",
    "-os",
    ...without,
    ...outputs,
    capturePath(`measx/${name}.ubx`),
  );
  // convbin leaves out Galileo's ephemerides, which the published file may have.
  const files = [observations, navigation, capturePath(`measx/${name}.nav`)];
  const options = join(directory, "options.conf");
  writeFileSync(options, "pos1-posmode=single\npos1-navsys=61\nout-timeform=tow\n");
  const truth = new Map(
    recording(name).epochs.map((epoch) => [Math.round(timeOfWeek(epoch.utc) / 100), epoch]),
  );
  return {
    epochCount: readFileSync(observations, "latin1").match(/^>/gm)?.length ?? 0,
    solve: () => quietly("rnx2rtkp", "-k", options, "-o", solution, ...files),
    /** Of the last run. */
    errors: (): number[] =>
      readFileSync(solution, "utf8")
        .split("\n")
        .filter((line) => /^\s*\d/.test(line))
        .flatMap((line) => {
          const [, seconds, lat, lon] = line.trim().split(/\s+/).map(Number);
          const epoch = truth.get(Math.round(seconds * 10));
          return epoch ? groundDistance({ lat, lon }, epoch) : [];
        }),
  };
}
