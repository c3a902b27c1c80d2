import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { groundDistance } from "../../src/fix/geodesy";
import { timeOfWeek } from "../../src/protocol/gps-time";
import { capturePath, program } from "../measure";
import { recording, type RecordingName } from "./recordings";

const quietly = (tool: string, ...args: string[]): unknown =>
  execFileSync(program(tool), args, { stdio: "ignore" });

/** `rnx2rtkp` in single mode, on the whole pseudoranges of a receiver's log. */
export function rtklibOn(name: RecordingName, directory: string) {
  const [observations, solution] = [join(directory, `${name}.obs`), join(directory, `${name}.pos`)];
  quietly(
    "convbin",
    "-r",
    "ubx",
    "-v",
    "3.03",
    "-od",
    "-os",
    "-o",
    observations,
    capturePath(`measx/${name}.ubx`),
  );
  const truth = new Map(
    recording(name).epochs.map((epoch) => [Math.round(timeOfWeek(epoch.utc) / 100), epoch]),
  );
  return {
    epochCount: readFileSync(observations, "latin1").match(/^>/gm)?.length ?? 0,
    solve: (systems: string) =>
      quietly(
        "rnx2rtkp",
        "-p",
        "0",
        "-sys",
        systems,
        "-o",
        solution,
        observations,
        capturePath(`measx/${name}.nav`),
      ),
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
