import { once } from "node:events";
import { Socket } from "node:net";
import { codeOf, GnssError, messageOf } from "../common/errors";
import { hostTime, withDeadline } from "../common/timing";
import { guardSink, type Link, type LinkSink, type Transport } from "./transport";

const CONNECT_TIMEOUT_MS = 10_000;

export function tcpTransport(host: string, port: number): Transport {
  const label = `${host}:${port}`;
  return {
    kind: "live",
    label,
    async open(sink, { signal }) {
      const socket = new Socket();
      // Errors may come at any time, after closing too; each is followed by "close".
      socket.on("error", () => undefined);
      try {
        socket.connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 });
        await withDeadline(
          once(socket, "connect", { signal }),
          CONNECT_TIMEOUT_MS,
          () => new Error("no answer"),
        );
      } catch (error) {
        socket.destroy();
        throw explainConnectFailure(label, error);
      }
      return socketLink(label, socket, sink);
    },
  };
}

function socketLink(label: string, socket: Socket, receiver: LinkSink): Link {
  const sink = guardSink(receiver);
  socket.on("data", (bytes) => void sink.data(bytes, hostTime()));
  socket.on("close", () => {
    const message = `${label} closed the connection. Check the server and the network.`;
    sink.closed(new GnssError("LINK_LOST", message, { cause: socket.errored }));
  });
  return {
    write: (bytes) =>
      new Promise((resolve, reject) => socket.write(bytes, (error) => (error ? reject(error) : resolve()))),
    close() {
      sink.mute();
      socket.destroy();
      return Promise.resolve();
    },
  };
}

export function explainConnectFailure(label: string, cause: unknown): GnssError {
  const code = codeOf(cause);
  const fail = (ownCode: string, message: string): GnssError => new GnssError(ownCode, message, { cause });
  if (code === "ECONNREFUSED") {
    return fail(
      "CONNECTION_REFUSED",
      `Nothing is listening at ${label}. Start the server, or check the port.`,
    );
  }
  if (code === "ENOTFOUND" || code === "EAI_AGAIN") {
    return fail("HOST_UNKNOWN", `The name in ${label} was not found. Check its spelling and the network.`);
  }
  return fail(
    "UNREACHABLE",
    `${label} cannot be reached (${messageOf(cause) || code}). Check the address and the network.`,
  );
}
