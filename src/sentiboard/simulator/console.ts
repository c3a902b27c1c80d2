import { hostTime } from "../../common/timing";
import { guardSink, type Transport } from "../../link/transport";
import { ConsoleMenus } from "./console-menus";

const MAX_LINE = 2000;
const DEBUG_PERIOD_MS = 1000;

/** The terminal side of a simulated board: line editing, echo and a coloured prompt. */
export class SimulatedConsole {
  readonly menus = new ConsoleMenus();
  echoes = true;
  private line = "";

  /** `echo` is what a board prints at once, and `reply` what it may take its time over. */
  type(bytes: Buffer): { echo: string; reply: string } {
    let [echo, reply] = ["", ""];
    for (const key of bytes.toString("latin1")) {
      if (key === "\r") {
        const lines = this.menus.execute(this.line).map((line) => `${line}\r\n`);
        this.line = "";
        echo += "\r\n";
        reply += `${lines.join("")}\x1b[32m${this.menus.menu}>\x1b[0m `;
      } else if (key === "\b" || key === "\x7f") {
        if (this.line !== "") echo += "\b \b";
        this.line = this.line.slice(0, -1);
      } else if (key >= " " && this.line.length < MAX_LINE) {
        this.line += key;
        echo += key;
      }
    }
    return { echo: this.echoes ? echo : "", reply };
  }

  /** A line for each port that is being debugged. */
  debugOutput(): string {
    return [...this.menus.debugged].map((port) => `${port}: B5 62 05 01 02 00 06 01 0F 38\r\n`).join("");
  }

  powerCycle(): void {
    this.line = "";
    this.menus.restart();
  }
}

/** The board keeps its settings and its menu over a reconnect, as a powered one does. */
export function simulatedConsoleTransport(board = new SimulatedConsole()): Transport {
  return {
    kind: "simulator",
    label: "simulated SentiBoard",
    open(receiver) {
      const sink = guardSink(receiver);
      const print = (text: string): void => void (text && sink.data(Buffer.from(text, "latin1"), hostTime()));
      const debugTimer = setInterval(() => print(board.debugOutput()), DEBUG_PERIOD_MS);
      return Promise.resolve({
        write(bytes) {
          if (!sink.isOpen()) return Promise.reject(new Error("the link is closed"));
          const { echo, reply } = board.type(bytes);
          setImmediate(print, echo + reply);
          return Promise.resolve();
        },
        close() {
          sink.mute();
          clearInterval(debugTimer);
          return Promise.resolve();
        },
      });
    },
  };
}
