import { GnssError } from "../common/errors";
import type { FileIndex } from "./file-index";
import { isWithin, mountPointOf, plannedMountPoints, resolveLinks } from "./mounts";

/** Knows which disk a log directory belongs on, so that nothing is written to the one underneath it. */
export class MountCheck {
  private seen?: string;

  constructor(
    private readonly directory: string,
    private readonly index: FileIndex,
  ) {}

  /** Throws while that disk is away. */
  async check(): Promise<void> {
    const { directory, index } = this;
    const [path, record] = await Promise.all([directory, index.path].map(resolveLinks));
    const present = await mountPointOf(path);
    const saved = index.mount?.directory === directory ? index.mount.point : undefined;
    const planned = (await plannedMountPoints(path)).filter((point) => !isWithin(record, point));
    for (const point of [this.seen ?? saved ?? present, ...planned]) {
      if (isWithin(present, point) || (await mountPointOf(point)) === point) continue;
      throw new GnssError(
        "CANNOT_WRITE",
        `Cannot log to ${directory}, because no disk is mounted at ${point}. Mount it again, or choose another directory. New data waits in memory until the disk is back.`,
      );
    }
    this.seen = present;
    // The user directory's own disk is not saved: that directory may be copied to a computer with other mounts.
    index.setMount(isWithin(record, present) ? undefined : { directory, point: present });
  }
}
