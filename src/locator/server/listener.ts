import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { createServer as createTlsServer, type TlsOptions } from "node:tls";
import { codeOf, GnssError, messageOf } from "../../common/errors";
import type { IntakeEvents, IntakeOptions } from "./intake";

export const CONNECT_DEADLINE_MS = 30_000;
/** A whole fleet connects at once after an outage. The system may allow fewer. */
const BACKLOG = 4096;
const TLS_HANDSHAKE = 0x16;
/** The system's keep-alive finds the dead devices that have switched off MQTT's own. */
const SOCKET_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 3_600_000 };

export interface ListenerOptions extends IntakeOptions {
  maxConnections: number;
}

/** The embedded broker's port, with or without TLS. */
export class Listener {
  private readonly server: Server;
  private readonly sockets = new Set<Socket>();

  constructor(
    private readonly options: ListenerOptions,
    accept: (socket: Socket) => void,
    events: IntakeEvents,
  ) {
    const { tls, maxConnections } = options;
    const take = (socket: Socket): void => {
      accept(socket);
      socket.once("data", (bytes: Buffer) => warnOfOtherProtocol(bytes, events));
    };
    this.server = tls ? tlsServer(tls, take) : createServer(SOCKET_OPTIONS, take);
    this.server.maxConnections = maxConnections;
    this.server.on("connection", (socket) =>
      this.sockets.add(socket.on("close", () => this.sockets.delete(socket))),
    );
    this.server.on("drop", () =>
      events.warn(
        "connections",
        `A device was turned away, because ${maxConnections} are connected. Raise the limit.`,
      ),
    );
    this.server.on("tlsClientError", (error: Error) =>
      events.warn(
        "tls",
        `A device failed to start TLS (${codeOf(error) ?? error.message}). It must use TLS and trust the certificate.`,
      ),
    );
    this.server.on("error", (error) => {
      if (this.server.listening) events.warn("accept", `A device could not connect: ${error.message}.`);
    });
  }

  async listen(): Promise<void> {
    const { host, port } = this.options;
    try {
      await once(this.server.listen({ host, port, backlog: BACKLOG }), "listening");
    } catch (cause) {
      throw listenFailure(cause, this.options);
    }
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    for (const socket of this.sockets) socket.destroy();
    await closed;
  }
}

/** The broker hangs up on these without a word. */
function warnOfOtherProtocol(first: Buffer, events: IntakeEvents): void {
  if (first[0] === TLS_HANDSHAKE)
    events.warn(
      "tls",
      "A device tried TLS, which is off here. Add TLS settings, or switch it off in the device.",
    );
  else if (/^(GET|POST) /.test(first.toString("latin1", 0, 5)))
    events.warn("http", "A device tried HTTP or WebSocket. Set it to MQTT over TCP.");
}

function tlsServer(tls: TlsOptions, accept: (socket: Socket) => void): Server {
  const remedy = "Give the TLS settings the server's certificate and its private key.";
  if (!tls.pfx && !(tls.cert && tls.key)) throw new GnssError("BAD_SETTING", `TLS cannot start. ${remedy}`);
  try {
    const server = createTlsServer(
      { ...tls, ...SOCKET_OPTIONS, handshakeTimeout: CONNECT_DEADLINE_MS },
      accept,
    );
    // Node.js leaves a socket open when its handshake times out.
    return server.on("tlsClientError", (_error, socket) => socket.destroy());
  } catch (cause) {
    throw new GnssError("BAD_SETTING", `TLS cannot start: ${messageOf(cause)}. ${remedy}`, { cause });
  }
}

function listenFailure(cause: unknown, { host, port }: IntakeOptions): GnssError {
  switch (codeOf(cause)) {
    case "EADDRINUSE":
      return new GnssError(
        "ADDRESS_IN_USE",
        `Port ${port} belongs to another program or node. Choose another port. If a broker runs there, you can use it as an external broker.`,
      );
    case "EACCES":
      return new GnssError(
        "PORT_FORBIDDEN",
        `Node-RED may not listen on port ${port}. Choose one above 1023.`,
      );
    default:
      return new GnssError(
        "CANNOT_LISTEN",
        `Cannot listen on ${host} (${messageOf(cause)}). Set the host to an address of this computer, or to 0.0.0.0.`,
      );
  }
}
