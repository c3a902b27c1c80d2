import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { codeOf, GnssError, messageOf } from "../common/errors";
import { Backoff, sleep } from "../common/timing";
import { addressLabel, type ListenAddress } from "./address";
import { listenOnPath, type SocketAccess } from "./socket-file";

const SERVER_OPTIONS = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 10_000 };

export interface ListenerOwner {
  listening(): void;
  /** It will be tried again. */
  failed(error: GnssError): void;
  connected(socket: Socket): void;
}

/** Listens until `signal` aborts, trying again after each failure. Resolves once the address is free. */
export async function keepListening(
  address: ListenAddress,
  access: SocketAccess,
  owner: ListenerOwner,
  signal: AbortSignal,
): Promise<void> {
  const backoff = new Backoff(500, 10_000);
  while (!signal.aborted) {
    const server = createServer(SERVER_OPTIONS, (socket) => owner.connected(socket));
    server.on("error", () => undefined);
    let removeFile: (() => Promise<void>) | undefined;
    try {
      if ("path" in address) removeFile = await listenOnPath(server, address.path, access);
      else await once(server.listen(address), "listening");
      backoff.reset();
      owner.listening();
      await untilBroken(server, signal);
    } catch (cause) {
      if (!signal.aborted) owner.failed(explain(address, cause));
    }
    // A file that cannot be removed is stale from now on, and the next start replaces it.
    await removeFile?.().catch(() => undefined);
    server.close();
    await sleep(backoff.next(), signal);
  }
}

async function untilBroken(server: Server, signal: AbortSignal): Promise<never> {
  const [error] = (await once(server, "error", { signal })) as [Error];
  throw error;
}

function explain(address: ListenAddress, cause: unknown): GnssError {
  if (cause instanceof GnssError) return cause;
  const label = addressLabel(address);
  const fail = (code: string, message: string): GnssError => new GnssError(code, message, { cause });
  switch (codeOf(cause)) {
    case "EADDRINUSE":
    case "EEXIST":
      return fail(
        "ADDRESS_IN_USE",
        `${label} belongs to another program or gnss-share node. Stop that one, or choose another address.`,
      );
    case "EACCES":
    case "EPERM":
    case "EROFS":
      return fail(
        "LISTEN_FORBIDDEN",
        `Node-RED may not listen on ${label}. Choose ${"path" in address ? "a folder that its user can write to" : "another port, from 1024 up"}.`,
      );
    case "ENOENT":
    case "ENOTDIR":
      return fail("FOLDER_MISSING", `The folder of ${label} does not exist. Create it, or choose another.`);
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return fail(
        "ADDRESS_UNKNOWN",
        `${label} is not an address of this computer. Give one of its own, or 0.0.0.0 for all of them.`,
      );
    default:
      return fail("LISTEN_FAILED", `Listening on ${label} failed (${messageOf(cause)}). Check the address.`);
  }
}
