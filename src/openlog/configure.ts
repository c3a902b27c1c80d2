import { GnssError } from "../common/errors";
import { badSetting, choice, flag, parseNumber, record } from "../common/settings";
import { didYouMean } from "../common/spelling";
import { canRotate, FIELDS, fieldsOf, formatConfig, MODES, ROTATE, type Config } from "./config-file";
import { CONFIG_FILE, readPath } from "./paths";
import type { OpenLog } from "./openlog";

/** The settings as users see them: the mode by its name, and switches as true or false. */
export function describeConfig(config: Config, version: string): Record<string, unknown> {
  return Object.fromEntries(
    fieldsOf(version).map(({ name, max }) => {
      const value = config[name];
      return [name, name === "mode" ? MODES[value] : max === 1 ? value === 1 : value];
    }),
  );
}

export function readChanges(payload: unknown, isConfirmed: boolean): Partial<Config> {
  const names = FIELDS.map(({ name }) => name);
  const changes: Partial<Config> = {};
  for (const [key, value] of Object.entries(record()(payload, "payload"))) {
    const field = FIELDS.find(({ name }) => name === key);
    if (!field) {
      const message = `The OpenLog has no setting "${key}".${didYouMean(key, names)} It has ${names.join(", ")}.`;
      throw new GnssError("BAD_SETTING", message);
    }
    const mode =
      key === "mode" && !/^\d$/.test(String(value)) ? choice(undefined, MODES)(value, key) : undefined;
    const given = mode ? MODES.indexOf(mode) : field.max === 1 ? Number(flag(undefined)(value, key)) : value;
    changes[field.name] = parseNumber(given, key, { ...field, integer: true });
  }
  if (Object.keys(changes).length === 0)
    throw badSetting("payload", payload, 'the settings to change, such as {"baud": 57600}');
  if (changes.escapeCount === 0 && !isConfirmed) {
    throw new GnssError(
      "NOT_CONFIRMED",
      "With an escape count of 0, only a card reader or an emergency reset brings the prompt back. " +
        "Set msg.confirm to true if you mean that.",
    );
  }
  return changes;
}

/** Rewrites CONFIG.TXT and restarts. The menus' keys differ between versions, and `baud` halts the unit. */
export async function configure(unit: OpenLog, changes: Partial<Config>): Promise<Config> {
  const { card } = unit;
  const { version, port } = card.shell;
  const needsRotation = changes.mode === ROTATE || "maxFileSize" in changes || "maxFileNumber" in changes;
  if (needsRotation && !canRotate(version))
    throw new GnssError("UNSUPPORTED", `Rotating needs firmware 4.3, and this is ${version}. Leave it out.`);
  const before = card.config ?? (await card.readConfig()).config;
  const config = { ...before, ...port.line, ...changes };
  checkEscape(config);

  const path = readPath(CONFIG_FILE);
  const content = formatConfig(config, version);
  await card.write(path, content, "replace");
  if (!content.equals(await card.readWhole(path, 0, content.length))) {
    // Without the file, the unit keeps the settings that it has.
    await card.remove(path, false);
    throw new GnssError(
      "DATA_LOST",
      "CONFIG.TXT did not read back, so nothing was changed. Check the wiring.",
    );
  }
  await unit.restart({ baud: config.baud, escape: config.escape, escapeCount: config.escapeCount });
  return config;
}

/** The sequence also lands in the command line, where these bytes would edit or run it. */
export function checkEscape({ escape }: { escape: number }): void {
  if ([8, 10, 13, 127].includes(escape) || /[\w *?]/.test(String.fromCharCode(escape)))
    throw badSetting(
      "escape",
      escape,
      "a byte that is no letter, digit, space, wildcard, line ending or backspace",
    );
}
