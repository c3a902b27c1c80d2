import { homedir } from "node:os";

/** Reads a leading `~` as the user's home directory, as a shell does. */
export function expandHome(path: string): string {
  return /^~($|[\\/])/.test(path) ? homedir() + path.slice(1) : path;
}
