import { statSync } from "node:fs";
import { codeOf, GnssError, messageOf } from "../common/errors";
import type { Reason } from "./reference";

export interface Daemon {
  /** As it stands in a status. Codes start with it too, in capitals. */
  name: "chrony" | "ptp4l";
  program: string;
  /** What makes the daemon open a socket at `path`. */
  setUp(path: string): string;
  /** How to be let in, if that takes more than the socket's group and mode. */
  access?(path: string): string;
}

function isOtherFile(path: string): boolean {
  try {
    return !statSync(path).isSocket();
  } catch {
    return false;
  }
}

/** Says why a datagram did not reach a daemon's socket. */
export function socketProblem(error: unknown, daemon: Daemon, path: string): Reason {
  const { name, program } = daemon;
  const reason = (code: string, label: string, text: string): Reason => ({
    code: `${name.toUpperCase()}_${code}`,
    label,
    text,
  });
  if (error instanceof GnssError)
    return { code: error.code, label: `${name} output off`, text: error.message };
  const code = codeOf(error);
  if (code === "EPROTOTYPE" || isOtherFile(path)) {
    const text = `${path} is not a datagram socket. Correct the path, or remove what is there and restart ${program}.`;
    return reason("NOT_A_SOCKET", `bad ${name} socket`, text);
  }
  switch (code) {
    case "ENOENT":
    case "ENOTDIR":
      return reason("NO_SOCKET", `no ${name} socket`, `There is no socket at ${path}. ${daemon.setUp(path)}`);
    case "ECONNREFUSED":
      return reason(
        "STALE_SOCKET",
        `${name} not running`,
        `${path} is left over from a ${program} that has stopped, or that now uses another path. ${daemon.setUp(path)}`,
      );
    case "EACCES":
    case "EPERM":
    case "EROFS":
      return reason(
        "FORBIDDEN",
        `${name}: no access`,
        daemon.access?.(path) ??
          `Node-RED's user may not write to ${path}, or may not enter its folder. After each start of ${program}, ` +
            "give the socket a group of that user and mode 0660; docs/time-server.md has a systemd drop-in for it.",
      );
    case "EAGAIN":
      return reason(
        "NOT_READING",
        `${name} not reading`,
        `${program} has ${path} open but does not read from it. It may be suspended or hung: restart it.`,
      );
    default:
      return reason("FAILED", `${name} send failed`, `Sending to ${path} failed: ${messageOf(error)}.`);
  }
}
