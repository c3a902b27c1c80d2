import { GnssError } from "../common/errors";
import { keepsEscape, parseConfig, ROTATE, type Config } from "./config-file";
import { CONFIG_FILE, readPath, type CardPath } from "./paths";
import { checkSendable } from "./pacer";
import { planRead } from "./read-plan";
import { badReply, parseListing, type Entry } from "./replies";
import type { Shell } from "./shell";

const LONGEST_CONFIG = 256;

function notFound(text: string): GnssError {
  return new GnssError("NOT_FOUND", `${text} is not on the card. The "list" action shows what is.`);
}

function refused(what: string, remedy = "Check that the card has room and is not damaged."): GnssError {
  return new GnssError("REFUSED", `The OpenLog could not ${what}. ${remedy}`);
}

export function dataLost(
  path: CardPath,
  bytes: number,
  advice = 'The card is full or too slow: format it, or raise "Card stall" in the node.',
): GnssError {
  return new GnssError("DATA_LOST", `${path.text} lacks ${bytes} of the bytes that were sent. ${advice}`);
}

/** Files and directories by their paths from the root. It needs the unit at its prompt. */
export class Card {
  /** CONFIG.TXT as it was when the prompt was found. */
  config?: Config;
  private here: string[] = [];

  constructor(readonly shell: Shell) {}

  /** In rotate mode `append` empties its file first. */
  get isRotating(): boolean {
    return this.config?.mode === ROTATE;
  }

  /** The bytes that the escape sequence adds to a file. */
  get escapeBytesInFile(): number {
    return keepsEscape(this.shell.version) ? this.shell.port.line.escapeCount : 0;
  }

  async connect(): Promise<void> {
    await this.shell.findPrompt();
    this.here = [];
    const path = readPath(CONFIG_FILE);
    // Without the file, the unit runs on what it has stored, which is what it last read.
    if ((await this.sizeOf(path)) !== undefined) this.config = (await this.readConfig()).config;
  }

  async readConfig(): Promise<ReturnType<typeof parseConfig>> {
    return parseConfig(await this.readWhole(readPath(CONFIG_FILE), 0, LONGEST_CONFIG), this.shell.version);
  }

  async list(directories: string[]): Promise<Entry[]> {
    await this.enter(directories);
    const { ok, body } = await this.shell.run("ls");
    if (!ok) throw refused("list the directory");
    return parseListing(body);
  }

  /** The size of a file that must exist. */
  async size(path: CardPath): Promise<number> {
    const size = await this.sizeOf(path);
    if (size === undefined) throw notFound(path.text);
    return size;
  }

  /** Hands over the bytes from `start` up to `end`, in order. */
  async read(path: CardPath, start: number, end: number, take: (bytes: Buffer) => void): Promise<void> {
    const size = await this.size(path);
    for (let wanted = start; wanted < Math.min(end, size);) {
      const read = planRead(path.name, wanted, Math.min(end, size), size);
      let at = read.start;
      await this.shell.readRaw(read.command, read.length, (bytes) => {
        const part = bytes.subarray(Math.max(0, wanted - at), Math.max(0, end - at));
        at += bytes.length;
        if (part.length > 0) take(part);
      });
      wanted = at;
    }
  }

  async readWhole(path: CardPath, start: number, end: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    await this.read(path, start, end, (bytes) => parts.push(bytes));
    return Buffer.concat(parts);
  }

  async create(path: CardPath): Promise<void> {
    if ((await this.sizeOf(path)) !== undefined)
      throw new GnssError("EXISTS", `${path.text} is on the card already. Remove it, or use another name.`);
    await this.runOrThrow(`new ${path.name}`, `create ${path.text}`);
  }

  /** Makes those that are missing. */
  async makeDirectories(directories: string[]): Promise<void> {
    for (let depth = 1; depth <= directories.length; depth++) {
      const steps = directories.slice(0, depth);
      if (await this.tryToEnter(steps)) continue;
      await this.runOrThrow(
        `md ${steps[depth - 1]}`,
        `make ${steps.join("/")}`,
        "Check that no file has that name.",
      );
    }
  }

  async remove(path: CardPath, isRecursive: boolean): Promise<void> {
    const isDirectory = await this.tryToEnter([...path.directories, path.name]);
    // Firmware 4.3 would look for a missing name in the root, and remove it there.
    if (isDirectory) await this.enter(path.directories);
    else await this.size(path);
    const option = isDirectory && isRecursive ? "-rf " : "";
    const remedy = isDirectory && !isRecursive ? "Empty it first, or set msg.recursive to true." : undefined;
    await this.runOrThrow(`rm ${option}${path.name}`, `remove ${path.text}`, remedy);
  }

  /** Starts logging to the end of a file, made if need be, and gives its size. */
  async open(path: CardPath): Promise<number> {
    await this.makeDirectories(path.directories);
    const size = await this.sizeOf(path);
    // `append` would halt the unit where `new` merely fails.
    if (size === undefined) await this.runOrThrow(`new ${path.name}`, `create ${path.text}`);
    if (size && this.isRotating) {
      throw new GnssError(
        "ROTATE_MODE",
        `In rotate mode the OpenLog would empty ${path.text} before adding to it. Configure another mode, or use a new file.`,
      );
    }
    await this.shell.startLogging(path.name);
    return size ?? 0;
  }

  /** Goes through `append`, since the firmware's `write` changes line endings and cannot take binary data. */
  async write(path: CardPath, bytes: Buffer, how: "replace" | "append"): Promise<number> {
    checkSendable(bytes, this.shell.port.line);
    await this.makeDirectories(path.directories);
    if (how === "replace" && (await this.sizeOf(path)) !== undefined) await this.remove(path, false);
    const expected = (await this.open(path)) + bytes.length + this.escapeBytesInFile;
    for (let sent = 0; sent < bytes.length;) {
      const length = await this.shell.pacer.sendPiece(bytes.subarray(sent));
      if (length === 0)
        throw refused(`finish ${path.text}`, "It has restarted: check its power, and write again.");
      sent += length;
    }
    await this.shell.stopLogging();
    const size = await this.size(path);
    if (size < expected) throw dataLost(path, expected - size);
    return size;
  }

  /** Undefined if there is no such name. It leaves the unit in the file's directory. */
  private async sizeOf(path: CardPath): Promise<number | undefined> {
    await this.enter(path.directories);
    const command = `size ${path.name}`;
    const { ok, body } = await this.shell.run(command);
    if (!ok) return undefined;
    if (!/^\d+\r\n$/.test(body)) throw badReply(command, body);
    if (Number(body) === 0 && (await this.tryToEnter([...path.directories, path.name])))
      throw new GnssError("BAD_NAME", `${path.text} is a directory. Name a file.`);
    return Number(body);
  }

  private async enter(directories: string[]): Promise<void> {
    if (!(await this.tryToEnter(directories))) throw notFound(`The directory ${directories.join("/")}`);
  }

  private async tryToEnter(directories: string[]): Promise<boolean> {
    // `cd ..` leads to the parent in some firmware and to the root in others, so always go all the way up.
    if (this.here.some((name, depth) => name !== directories[depth]))
      while (this.here.pop()) await this.shell.run("cd ..");
    for (const name of directories.slice(this.here.length)) {
      if (!(await this.shell.run(`cd ${name}`)).ok) return false;
      this.here.push(name);
    }
    return true;
  }

  private async runOrThrow(command: string, what: string, remedy?: string): Promise<void> {
    if (!(await this.shell.run(command)).ok) throw refused(what, remedy);
  }
}
