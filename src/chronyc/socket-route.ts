import { randomBytes } from "node:crypto";
import { dirname, join } from "node:path";
import { codeOf, GnssError } from "../common/errors";
import { socketProblem, type Daemon } from "../clock/socket-problem";
import { UnixDatagram } from "../clock/unix-datagram";
import type { Link, LinkEvents, Route } from "./route";

const LISTEN_MS = 1000;

const CHRONYD: Daemon = {
  name: "chrony",
  program: "chronyd",
  setUp: () => 'Start chronyd, and check "bindcmdaddress" in chrony.conf.',
  access: (path) =>
    `Not authorised: Node-RED's user must be able to write to ${path} and to its folder. Add the user to ` +
    `chronyd's group (_chrony or chrony), and have "chmod g+rwx ${dirname(path)} ${path}" run after each start ` +
    'of chronyd; docs/chronyc.md has the lines for systemd. Or leave "socket" empty: tracking, sources, ' +
    "sourcestats, activity and health work over UDP.",
};

/** The codes that these faults have over UDP too. */
const CODES: Record<string, string | undefined> = {
  CHRONY_NO_SOCKET: "NO_SOCKET",
  CHRONY_STALE_SOCKET: "NOT_RUNNING",
  CHRONY_FORBIDDEN: "NOT_AUTHORISED",
};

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
  const { code, text } = socketProblem(cause, CHRONYD, path);
  return new GnssError(CODES[code] ?? "SOCKET_FAILED", text, { cause });
}
