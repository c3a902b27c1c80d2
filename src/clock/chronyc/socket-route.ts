import { randomBytes } from "node:crypto";
import { dirname, join } from "node:path";
import { codeOf, GnssError, messageOf } from "../../common/errors";
import { UnixDatagram } from "../unix-datagram";
import type { Link, LinkEvents, Route } from "./route";

const LISTEN_MS = 1000;

export function socketRoute(path: string): Route {
  return {
    name: path,
    whenSilent:
      "Check that this is its command socket and not a refclock's. In a container, mount the socket's folder at " +
      "the path that chronyd sees.",
    open(events) {
      // chronyd answers to a path, as another user, and may have a /tmp of its own: only its folder is sure to work.
      const own = { path: join(dirname(path), `gnss.${randomBytes(5).toString("hex")}.sock`), mode: 0o666 };
      try {
        return link(new UnixDatagram("chrony's command socket", own), path, events);
      } catch (cause) {
        throw explain(cause, path);
      }
    },
  };
}

function link(socket: UnixDatagram, path: string, events: LinkEvents): Link {
  let listening = new AbortController();
  const fail = (cause: unknown): void => events.failed(explain(cause, path));
  const listen = async (signal: AbortSignal): Promise<void> => {
    while (!signal.aborted) {
      const packet = await socket.receive(LISTEN_MS, signal);
      if (packet) events.received(packet);
      await new Promise(setImmediate);
    }
  };
  return {
    send(packet) {
      try {
        socket.send(path, packet);
      } catch (cause) {
        // A full queue is a lost datagram, which the next attempt makes up for.
        if (codeOf(cause) !== "EAGAIN") return fail(cause);
      }
      // Listening slows down while nothing comes, so it begins afresh with each request.
      listening.abort();
      listening = new AbortController();
      listen(listening.signal).catch(fail);
    },
    close() {
      listening.abort();
      socket.close();
    },
  };
}

function explain(cause: unknown, path: string): GnssError {
  if (cause instanceof GnssError) return cause;
  const error = (code: string, message: string): GnssError => new GnssError(code, message, { cause });
  switch (codeOf(cause)) {
    case "ENOENT":
    case "ENOTDIR":
      return error(
        "NO_SOCKET",
        `There is no socket at ${path}. Start chronyd, and check "bindcmdaddress" in chrony.conf.`,
      );
    case "ECONNREFUSED":
      return error(
        "NOT_RUNNING",
        `Nothing listens at ${path}: it was left behind, or is no socket. Start chronyd.`,
      );
    case "EACCES":
    case "EPERM":
    case "EROFS":
      return error(
        "NOT_AUTHORISED",
        `Not authorised: Node-RED's user must be able to write to ${path} and to its folder. Add the user to ` +
          `chronyd's group (_chrony or chrony), and have "chmod g+rwx ${dirname(path)} ${path}" run after each start ` +
          'of chronyd. Or leave "socket" empty: tracking, sources, sourcestats, activity and health work over UDP.',
      );
    default:
      return error(
        "SOCKET_FAILED",
        `${path} cannot be used (${messageOf(cause)}). Check that it is chronyd's command socket.`,
      );
  }
}
