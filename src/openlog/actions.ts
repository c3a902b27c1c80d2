import { GnssError, quote } from "../common/errors";
import { badSetting, choice, flag, integer, isBlank, text } from "../common/settings";
import { bytesOf, known } from "../common/values";
import { MAX_MESSAGE_BYTES } from "./queue";
import { configure, describeConfig, readChanges } from "./configure";
import { download, type Chunk } from "./download";
import { matchesPattern, readDirectory, readPath, readWritablePath, type CardPath } from "./paths";
import type { OpenLog } from "./openlog";
import { parseCard } from "./replies";

export type Request = Record<string, unknown>;
/** Checks a request before the log is interrupted for it, and gives the work that yields its result. */
type Action = (request: Request) => (unit: OpenLog, send: (chunk: Chunk) => void) => Promise<unknown>;

const offset = integer(undefined, 0, 2 ** 32 - 1);

/** Bytes as they are, text as UTF-8, and a decoded message as the frame that it came from. */
export function contentOf({ payload, raw }: Request): Buffer {
  const bytes = typeof payload === "string" ? Buffer.from(payload) : (bytesOf(payload) ?? bytesOf(raw));
  if (bytes && bytes.length <= MAX_MESSAGE_BYTES) return bytes;
  throw new GnssError(
    "BAD_INPUT",
    `msg.payload is ${quote(bytes ?? payload)}. Send a Buffer or text of up to 16 MiB, or set msg.action.`,
  );
}

function rangeOf(
  request: Request,
): (unit: OpenLog, path: CardPath) => Promise<{ start: number; end: number }> {
  const start = offset(request.start, "start") ?? 0;
  const length = offset(request.length, "length") ?? Infinity;
  return async ({ card }, path) => {
    const size = await card.size(path);
    if (start > size) throw badSetting("start", start, `${size} at most, the size of ${path.text}`);
    return { start, end: Math.min(size, start + length) };
  };
}

const writing =
  (how: "replace" | "append"): Action =>
  (request) => {
    const [path, bytes] = [readWritablePath(request.filename), Buffer.from(contentOf(request))];
    return async ({ card }) => ({ path: path.text, size: await card.write(path, bytes, how) });
  };

const logReport = ({ logFile: { path, size } }: OpenLog): object => (path ? { path: path.text, size } : {});

const ACTIONS = {
  list(request) {
    const directories = readDirectory(request.filename);
    const pattern = text("*")(request.pattern, "pattern");
    return async ({ card }) =>
      (await card.list(directories))
        .filter(({ name }) => matchesPattern(name, pattern))
        .map((entry) => ({ ...entry, path: [...directories, entry.name].join("/") }));
  },
  size(request) {
    const path = readPath(request.filename);
    return ({ card }) => card.size(path);
  },
  read(request) {
    const [path, findRange] = [readPath(request.filename), rangeOf(request)];
    return async (unit) => {
      const { start, end } = await findRange(unit, path);
      if (end - start <= MAX_MESSAGE_BYTES) return unit.card.readWhole(path, start, end);
      throw new GnssError("TOO_LARGE", `${path.text} is over 16 MiB. Use the "download" action.`);
    };
  },
  download(request) {
    const [path, findRange] = [readPath(request.filename), rangeOf(request)];
    return async (unit, send) => {
      const size = await download(unit.card, path, await findRange(unit, path), (chunk) => {
        unit.options.show({ phase: "working", task: `download ${chunk.progress.percent}%` });
        send(chunk);
      });
      return { path: path.text, size };
    };
  },
  write: writing("replace"),
  append: writing("append"),
  new(request) {
    const path = readWritablePath(request.filename);
    return async ({ card }) => {
      await card.makeDirectories(path.directories);
      await card.create(path);
      return { path: path.text, size: 0 };
    };
  },
  remove(request) {
    const [path, isRecursive] = [readPath(request.filename), flag(false)(request.recursive, "recursive")];
    return ({ card }) => card.remove(path, isRecursive).then(() => ({ path: path.text }));
  },
  mkdir(request) {
    const path = readWritablePath(request.filename);
    return ({ card }) =>
      card.makeDirectories([...path.directories, path.name]).then(() => ({ path: path.text }));
  },
  log(request) {
    const path = isBlank(request.filename) ? undefined : readWritablePath(request.filename);
    return (unit) => unit.logFile.switchTo(path).then(() => logReport(unit));
  },
  // Reaching the prompt has closed the file and checked its size.
  flush: () => (unit) => {
    unit.checkLogged();
    return Promise.resolve(logReport(unit));
  },
  card: () => async (unit) => {
    const { ok, body } = await unit.card.shell.run("disk");
    if (ok) return parseCard(body);
    throw new GnssError("REFUSED", `The card does not describe itself (${body.trim()}). Try another one.`);
  },
  version: () => (unit) => Promise.resolve(unit.card.shell.version),
  reset: () => async (unit) => {
    await unit.restart();
    return unit.card.shell.version;
  },
  settings: () => async (unit) => {
    const { config, warnings } = await unit.card.readConfig();
    const described = describeConfig(config, unit.card.shell.version);
    return known({ ...described, warnings: warnings.length > 0 ? warnings : undefined });
  },
  configure(request) {
    const changes = readChanges(request.payload, flag(false)(request.confirm, "confirm"));
    return async (unit) => describeConfig(await configure(unit, changes), unit.card.shell.version);
  },
} satisfies Record<string, Action>;

const readAction = choice(undefined, Object.keys(ACTIONS) as (keyof typeof ACTIONS)[]);

/** Carries out what a message asks for. Without an action it is data to log, and there is no result. */
export async function perform(
  unit: OpenLog,
  request: Request,
  send: (chunk: Chunk) => void,
): Promise<{ topic: string; payload: unknown } | void> {
  const name = readAction(request.action, "action");
  if (name === undefined) return unit.log(contentOf(request));
  const work: ReturnType<Action> = ACTIONS[name](request);
  return { topic: name, payload: await unit.command(name, () => work(unit, send)) };
}
