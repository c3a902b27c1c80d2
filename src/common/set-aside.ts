import { rename } from "node:fs/promises";

/** Keeps a file that cannot be read, perhaps one of a later release, under another name. Gives its new path. */
export async function setAside(path: string): Promise<string> {
  const kept = `${path}.${Date.now()}.unreadable`;
  await rename(path, kept);
  return kept;
}
