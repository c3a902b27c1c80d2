import { RecentMap } from "../../src/common/recent-map";
import { parseJson } from "../../src/common/settings";
import { isRecord, roundTo } from "../../src/common/values";
import type { Position } from "../../src/fix/position";
import { PRINT_MARK } from "./flow";

/** A receiver may give 25 positions a second, and a recording many more. */
const POSITION_INTERVAL_MS = 1000;
const ORIGINS: Record<string, string | undefined> = {
  receiver: "from the receiver",
  cloudlocate: "from a measurement, solved by the service",
  snapshot: "from a measurement, solved locally",
};
const NO_MEASUREMENTS =
  "This source sends no raw measurements (RXM-MEASX), so all positions come from the receiver itself.";

/** Turns Node-RED's log into what `npm start` prints. It is given its time, in ms. */
export class Terminal {
  private hasData = false;
  private readonly said = new RecentMap<string, { count: number }>(200);
  private readonly printedAt = new Map<string, number>();
  private skipped?: string;
  private hasMeasurements = false;
  private hasPositions = false;

  constructor(private readonly print: (line: string) => void) {}

  take(line: string, now: number): void {
    const mark = line.indexOf(PRINT_MARK);
    if (mark >= 0) return this.takePrinted(line.slice(mark + PRINT_MARK.length), now);
    const [, type, text] = /\[(?:warn|error)\] \[([^:\]]+):.*?\] (?:\w*Error: )?(.*)/.exec(line) ?? [];
    // The device may start before the server, which says so itself if it cannot start.
    if (type === "cloudlocate" && text.startsWith("Nothing is listening")) return;
    // For a recording, NO_MEASUREMENTS says the same without advice on a flow that the user did not build.
    if (text && !text.includes("no RXM-MEASX arrived; the recording")) this.sayOnce(`${type}: ${text}`);
  }

  /** The flow is open to editing, so anything may reach the node that prints. */
  private takePrinted(printed: string, now: number): void {
    const content = parseJson(printed);
    if (!isRecord(content)) return this.print(printed);
    if (typeof content.status === "string") return this.takeStatus(content.status);
    if (content.measurement) this.hasMeasurements = true;
    else if (typeof content.valid === "boolean") this.takePosition(content, now);
    else if (content.code === "NO_MEASUREMENTS") this.noteNoMeasurements();
    else if (typeof content.reason === "string") {
      this.hasMeasurements = true;
      this.sayOnce(`No measurement to solve: ${content.reason}.`);
    } else this.print(printed);
  }

  private takeStatus(text: string): void {
    if (text !== "end of file") return;
    if (this.skipped) this.print(this.skipped);
    this.skipped = undefined;
    this.noteNoMeasurements();
    const lack = this.hasPositions ? "" : " It gave no position.";
    this.print(`The recording has ended.${lack} The dashboard stays open until you press Ctrl-C.`);
  }

  private noteNoMeasurements(): void {
    if (this.hasData && !this.hasMeasurements) this.sayOnce(NO_MEASUREMENTS);
  }

  private takePosition(
    { lat, lon, accuracy, time, origin = "receiver" }: Partial<Position>,
    now: number,
  ): void {
    this.hasData = true;
    if (typeof lat !== "number" || typeof lon !== "number")
      return this.sayOnce("The receiver has no fix yet.");
    this.hasPositions = true;
    const details =
      (accuracy === undefined ? "" : ` ±${roundTo(accuracy, 2)} m`) + (time ? ` at ${time}` : "");
    const line = `Position ${lat.toFixed(6)}, ${lon.toFixed(6)}${details}, ${ORIGINS[origin] ?? origin}`;
    const isDue = now - (this.printedAt.get(origin) ?? -Infinity) >= POSITION_INTERVAL_MS * 0.9;
    if (origin === "receiver") this.skipped = isDue ? undefined : line;
    if (!isDue) return;
    this.printedAt.set(origin, now);
    this.print(line);
  }

  /** Texts that differ only in their numbers count as one. */
  private sayOnce(text: string): void {
    if (this.said.use(text.replace(/\d[\d., ]*/g, "#"), () => ({ count: 0 })).count++ === 0) this.print(text);
  }
}
