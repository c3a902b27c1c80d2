import { homedir } from "node:os";
import { fileURLToPath } from "node:url";

/** Reads a leading `~` as the user's home directory, as a shell does. */
export function expandHome(path: string): string {
  return /^~($|[\\/])/.test(path) ? homedir() + path.slice(1) : path;
}

/** A path as people paste it: file managers add quotes or `file://`, and shells know `~`. */
export function typedPath(text: string): string {
  const path = /^(["'])(.+)\1$/.exec(text)?.[2] ?? text;
  try {
    return /^file:\/\//i.test(path) ? fileURLToPath(path) : expandHome(path);
  } catch {
    // Whoever opens it will say that it does not exist.
    return path;
  }
}
