import { readFileSync, rmSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { typedPath } from "../common/paths";
import { writeDurably } from "../common/durable-file";
import { GnssError, messageOf } from "../common/errors";
import { readSettings, type Settings } from "../common/settings";
import { isRecord } from "../common/values";
import { serialTransport } from "../link/serial";
import { checkEscape } from "./configure";
import { readWritablePath } from "./paths";
import { OpenLog, type OpenLogOptions } from "./openlog";
import { LINE_SETTINGS, type OPENLOG_SETTINGS } from "./settings";
import { SimulatedOpenLog } from "./simulator/device";
import { openLogTransport } from "./simulator/transport";
import type { LineSettings } from "./port";

const LINE_FILE = "line.json";
const LINE_FORMAT = { format: "gnss-openlog-line", version: 1 };

function readSavedFile(file: string): Record<string, unknown> {
  try {
    const saved: unknown = JSON.parse(readFileSync(file, "utf8"));
    return isRecord(saved) ? saved : {};
  } catch {
    return {};
  }
}

/** What "configure" made of the node's line settings. It holds until those are edited. */
function loadLineSettings(directory: string, settings: object): LineSettings | undefined {
  const file = join(directory, LINE_FILE);
  const saved = readSavedFile(file);
  if (saved.format !== LINE_FORMAT.format) return undefined;
  if (saved.version !== LINE_FORMAT.version) {
    throw new GnssError(
      "NEWER_RECORD",
      `${file} is from a newer version of this package. Upgrade, or move it away and type the card's line settings into the node.`,
    );
  }
  try {
    if (isRecord(saved.line) && isDeepStrictEqual(saved.settings, settings))
      return readSettings(LINE_SETTINGS, saved.line);
    rmSync(file);
  } catch {
    // Nothing usable was saved, so the node's own settings apply.
  }
  return undefined;
}

/** `directory` keeps line settings that were changed over the wire. */
export function createOpenLog(
  settings: Settings<typeof OPENLOG_SETTINGS>,
  owner: Pick<OpenLogOptions, "show" | "report">,
  directory?: string,
): OpenLog {
  const { source, path, firmware, baud, escape, escapeCount } = settings;
  const line = { baud, escape, escapeCount };
  checkEscape(line);
  const common = {
    ...owner,
    file: settings.file ? readWritablePath(settings.file) : undefined,
    stallMs: settings.stall,
    holdBytes: settings.hold * 1024,
  };
  if (source === "simulator") {
    const transport = openLogTransport(new SimulatedOpenLog({ firmware, config: line }));
    return new OpenLog({ ...common, transport, line });
  }
  if (!path) throw new GnssError("BAD_SETTING", '"path" is empty. Open the node and pick a serial port.');

  const key = { path, ...line };
  async function lineChanged(next: LineSettings): Promise<void> {
    if (!directory) return;
    try {
      await mkdir(directory, { recursive: true });
      await writeDurably(
        join(directory, LINE_FILE),
        JSON.stringify({ ...LINE_FORMAT, settings: key, line: next }),
      );
    } catch (cause) {
      const message = `The new line settings could not be saved (${messageOf(cause)}). Type them into the node.`;
      owner.report(new GnssError("NOT_SAVED", message, { cause }));
    }
  }
  const savedLine = directory ? loadLineSettings(directory, key) : undefined;
  return new OpenLog({
    ...common,
    transport: serialTransport(typedPath(path)),
    line: savedLine ?? line,
    lineChanged,
  });
}
