// The commands are the manual's. Every text that is printed here is invented: no real transcript is known.

type Values = Record<string, string>;
export type Configuration = Record<string, Values>;
type Grammar = Record<string, [setting: string, accepts: RegExp] | undefined>;

const PORTS = ["uart1", "uart2", "uart3", "rs232_1", "rs232_2", "rs422", "spi1", "spi2", "ic"];
const TRIGGERS = ["oc1", "oc2", "oc3", "oc4", "oc7"];
const TRUTH = /^(true|false)$/;
const UP_TO_FOUR_BYTES = /^((0x)?[\da-f]{2} ?){0,4}$/i;
const UNKNOWN = ["Unknown command"];

const SENSOR_MENU: Grammar = {
  e: ["enabled", TRUTH],
  p: ["power", TRUTH],
  s: ["sync", UP_TO_FOUR_BYTES],
  es: ["end", UP_TO_FOUR_BYTES],
  l: ["length", /^(\d*|[<>]?[BHJIbhji] @ \d+( \+ \d+)?)$/],
  b: ["baud", /^\d+$/],
  i: ["capture", /^(off|rising|falling|toggle)( only)?$/],
  w: ["warn", /^\d+( \d+)?$/],
  r: ["poll", /^(IC|\d+(\.\d+)?)$/],
  d: ["pollMessage", /^((0x)?[\da-f]{2} ?)+$/i],
};
const TRIGGER_MENU: Grammar = {
  e: ["enabled", TRUTH],
  s: ["sync", new RegExp(`^(${PORTS.join("|")})?$`)],
  r: ["rate", /^\d+(\.\d+)?$/],
  p: ["duty", /^\d+(\.\d+)?$/],
};

function factoryConfiguration(): Configuration {
  return Object.fromEntries([...PORTS, ...TRIGGERS].map((name) => [name, { enabled: "false" }]));
}

/** The three menus of a SentiBoard 1.x, a line at a time. */
export class ConsoleMenus {
  working = factoryConfiguration();
  saved = factoryConfiguration();
  /** "main", or the port or trigger whose menu is open. */
  menu = "main";
  readonly debugged = new Set<string>();
  restarts = 0;

  restart(): void {
    this.working = structuredClone(this.saved);
    this.menu = "main";
    this.debugged.clear();
    this.restarts++;
  }

  /** Returns the lines of the reply. */
  execute(line: string): string[] {
    const [command, ...rest] = line.trim().split(/ +/);
    if (command === "") return [];
    return this.menu === "main" ? this.inMain(command, rest) : this.inSubmenu(command, rest.join(" "));
  }

  private inMain(command: string, [first = "", second = ""]: string[]): string[] {
    const isSwitch = first === "on" || first === "off";
    switch (command) {
      case "c":
      case "config":
        if (!Object.hasOwn(this.working, first)) return ["No such port"];
        this.menu = first;
        return [`Configuring ${first}`];
      case "version":
        return ["Simulated SentiBoard 1.x", "These texts are not a real board's"];
      case "save":
        this.saved = structuredClone(this.working);
        return ["Saved"];
      case "flash":
        if (first !== "load") return UNKNOWN;
        this.working = structuredClone(this.saved);
        return ["Loaded"];
      case "reload":
        return ["Reloaded"];
      case "reset":
        this.restart();
        return ["Restarting"];
      case "enable":
      case "disable":
        return this.onPort(first, (values) => (values.enabled = String(command === "enable")));
      case "power":
        return isSwitch ? this.onPort(second, (values) => (values.power = String(first === "on"))) : UNKNOWN;
      case "debug":
        return isSwitch
          ? this.onPort(second, () => this.debugged[first === "on" ? "add" : "delete"](second))
          : UNKNOWN;
      default:
        return UNKNOWN;
    }
  }

  private onPort(port: string, change: (values: Values) => unknown): string[] {
    if (!PORTS.includes(port)) return ["No such port"];
    change(this.working[port]);
    return ["OK"];
  }

  private inSubmenu(command: string, value: string): string[] {
    const values = this.working[this.menu];
    if (command === "?") return Object.entries(values).map(([setting, shown]) => `${setting}: ${shown}`);
    if (command === "x") {
      this.menu = "main";
      return [];
    }
    const grammar = TRIGGERS.includes(this.menu) ? TRIGGER_MENU : SENSOR_MENU;
    const entry = Object.hasOwn(grammar, command) ? grammar[command] : undefined;
    if (!entry) return UNKNOWN;
    if (!entry[1].test(value)) return ["Invalid value"];
    values[entry[0]] = value;
    return ["OK"];
  }
}
