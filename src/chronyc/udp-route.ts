import { createSocket } from "node:dgram";
import type { LookupAddress } from "node:dns";
import { lookup } from "node:dns/promises";
import { codeOf, GnssError, messageOf, quote } from "../common/errors";
import { Listeners } from "../common/listeners";
import type { Route } from "./route";
import { closedError } from "./session";

const MAX_ADDRESSES = 4;

interface Search {
  ended: Listeners<[]>;
  addresses?: LookupAddress[];
}

/**
 * A look-up cannot be cancelled, and may outlast our timeout. Were each poll to start its own while DNS is down,
 * they would queue without end, ahead of those of every other node.
 */
const searches = new Map<string, Search>();

function startSearch(host: string): Search {
  const search: Search = { ended: new Listeners() };
  searches.set(host, search);
  void lookup(host, { all: true })
    .catch(() => [])
    .then((found) => {
      searches.delete(host);
      search.addresses = found;
      search.ended.emit();
    });
  return search;
}

/** One route for each address of the host. */
export async function udpRoutes(
  host: string,
  port: number,
  ms: number,
  signal: AbortSignal,
): Promise<Route[]> {
  const search = searches.get(host) ?? startSearch(host);
  await search.ended.until(() => search.addresses !== undefined, ms, signal);
  if (signal.aborted) throw closedError();
  const { addresses } = search;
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
