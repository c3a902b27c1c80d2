import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { DiskQueue } from "./disk-queue";

export interface LeftQueue {
  /** Its folder's name, which is the id of the node that wrote it. */
  id: string;
  count: number;
}

/** The queues in `parent` that hold measurements and belong to no node. */
export async function findLeftQueues(
  parent: string,
  hasOwner: (id: string) => boolean,
): Promise<LeftQueue[]> {
  const queues: LeftQueue[] = [];
  for (const id of await readdir(parent).catch(() => [])) {
    if (hasOwner(id)) continue;
    const { length: count } = await new DiskQueue(join(parent, id)).list().catch(() => []);
    if (count > 0) queues.push({ id, count });
  }
  return queues;
}
