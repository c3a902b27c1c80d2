import { modulo } from "../common/values";
import type { Box, Place } from "./shapes";

interface Branch<T> extends Box {
  item?: T;
  children: Branch<T>[];
}

/** A spatial index that does not change: a tree of boxes, each of which covers those below it. */
export class BoxTree<T> {
  private readonly root: Branch<T>;

  constructor(items: Iterable<T>, boxesOf: (item: T) => Box[]) {
    const leaves = [...items].flatMap((item) =>
      boxesOf(item)
        .flatMap(splitAt180)
        .map(({ west, south, east, north }) => ({ west, south, east, north, item, children: [] })),
    );
    this.root = branchOf(leaves);
  }

  /** The items that have a box over this place. */
  at({ lat, lon }: Place): Set<T> {
    const found = new Set<T>();
    const visit = (branch: Branch<T>): void => {
      if (lat < branch.south || lat > branch.north || lon < branch.west || lon > branch.east) return;
      if (branch.item !== undefined) found.add(branch.item);
      for (const child of branch.children) visit(child);
    };
    visit(this.root);
    return found;
  }
}

/** A box that touches 180° is found from both sides, since -180° is the same place. */
function splitAt180(box: Box): Box[] {
  const west = modulo(box.west + 180, 360) - 180;
  const east = west + box.east - box.west;
  const shifts = [0, ...(east >= 180 ? [-360] : []), ...(west === -180 ? [360] : [])];
  return shifts.map((shift) => ({ ...box, west: west + shift, east: east + shift }));
}

function branchOf<T>(leaves: Branch<T>[]): Branch<T> {
  if (leaves.length === 1) return leaves[0];
  let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const leaf of leaves) {
    [west, east] = [Math.min(west, leaf.west), Math.max(east, leaf.east)];
    [south, north] = [Math.min(south, leaf.south), Math.max(north, leaf.north)];
  }
  const branch = { west, south, east, north, item: undefined, children: leaves };
  if (leaves.length <= 4) return branch;
  const isWide = east - west > north - south;
  leaves.sort((a, b) => (isWide ? a.west + a.east - b.west - b.east : a.south + a.north - b.south - b.north));
  const half = leaves.length >> 1;
  branch.children = [branchOf(leaves.slice(0, half)), branchOf(leaves.slice(half))];
  return branch;
}
