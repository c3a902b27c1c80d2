import { mkdir, realpath } from "node:fs/promises";
import { join, sep } from "node:path";
import { syncDirectory } from "../common/durable-file";
import { GnssError } from "../common/errors";
import { SharedStep } from "./batching";
import { look } from "./disk";

/** A folder within the log directory. Files that are created in it together share the work. */
export class Folder {
  readonly make = new SharedStep(() => this.makeParts());
  readonly sync = new SharedStep(() => syncDirectory(join(this.directory, this.relativePath)));

  constructor(
    private readonly directory: string,
    private readonly relativePath: string,
  ) {}

  /** Refuses to follow a link out of the directory. */
  private async makeParts(): Promise<void> {
    const { directory } = this;
    await mkdir(directory, { recursive: true });
    if (this.relativePath === ".") return;
    const root = join(await realpath(directory), sep);
    let path = directory;
    for (const part of this.relativePath.split("/")) {
      path = join(path, part);
      if (!(await look(path))) await mkdir(path, { recursive: true });
      if (join(await realpath(path), sep).startsWith(root)) continue;
      throw new GnssError(
        "OUTSIDE_DIRECTORY",
        `${path} is a link that leads out of ${directory}. Remove it, or log to the place that it leads to.`,
      );
    }
  }
}
