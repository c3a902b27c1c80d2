import { createSocket } from "node:dgram";
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { codeOf, GnssError, messageOf, quote } from "../../common/errors";
import { Listeners } from "../../common/listeners";
import type { Route } from "./route";
import { closedError } from "./session";

const MAX_ADDRESSES = 4;

/** One route for each address of the host. */
export async function udpRoutes(
  host: string,
  port: number,
  ms: number,
  signal: AbortSignal,
): Promise<Route[]> {
  // A look-up cannot be cancelled, but closing must not wait for it.
  const ended = new Listeners<[]>();
  let addresses: LookupAddress[] | undefined;
  void lookup(host, { all: true })
    .catch(() => [])
    .then((found) => {
      addresses = found;
      ended.emit();
    });
  await ended.until(() => addresses !== undefined, ms, signal);
  if (signal.aborted) throw closedError();
  if (!addresses?.length)
    throw new GnssError(
      "HOST_UNKNOWN",
      `No address was found for ${quote(host)}. Check "host", and the network.`,
    );
  return addresses.slice(0, MAX_ADDRESSES).map((address) => udpRoute(address, port));
}

function udpRoute({ address, family }: LookupAddress, port: number): Route {
  const name = family === 6 ? `[${address}]:${port}` : `${address}:${port}`;
  const explain = (cause: unknown): GnssError =>
    ["ECONNREFUSED", "ECONNRESET"].includes(String(codeOf(cause)))
      ? new GnssError(
          "NOT_RUNNING",
          `Nothing listens at ${name}. Start chronyd, and check "cmdport" and "bindcmdaddress" in chrony.conf.`,
          { cause },
        )
      : new GnssError("UNREACHABLE", `${name} cannot be reached (${messageOf(cause)}). Check the network.`, {
          cause,
        });
  return {
    name,
    whenSilent:
      'For another computer, its chrony.conf needs "bindcmdaddress" and a "cmdallow" line for this one, and its ' +
      "firewall must let the port through.",
    open: (events) =>
      new Promise((resolve, reject) => {
        const socket = createSocket(family === 6 ? "udp6" : "udp4");
        let isOpen = false;
        const fail = (cause: unknown): void => {
          if (isOpen) return events.failed(explain(cause));
          socket.close();
          reject(explain(cause));
        };
        socket.on("error", fail);
        // Once it is connected, the system drops datagrams from anywhere else, and reports a closed port.
        socket.on("connect", () => {
          isOpen = true;
          socket.on("message", (packet) => events.received(packet));
          resolve({
            send: (packet) => socket.send(packet, (error) => error && fail(error)),
            close: () => void socket.close(),
          });
        });
        socket.connect(port, address);
      }),
  };
}
