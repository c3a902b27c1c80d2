import { once } from "node:events";
import { createServer, type AddressInfo, type Socket } from "node:net";
import type { Aedes, AedesOptions } from "aedes" with { "resolution-mode": "import" };

export interface EmbeddedBroker {
  aedes: Aedes;
  port: number;
  close(): Promise<void>;
}

/** Aedes has no shared subscriptions. With one subscriber, a plain one does the same. */
const withoutSharing: AedesOptions["authorizeSubscribe"] = (_client, subscription, done) => {
  subscription.topic = subscription.topic.replace(/^\$share\/[^/]+\//, "");
  done(null, subscription);
};

/** An MQTT broker on loopback. A `port` of 0 takes any free one. */
export async function startBroker(port = 0, options: AedesOptions = {}): Promise<EmbeddedBroker> {
  const aedes = await (
    await import("aedes")
  ).Aedes.createBroker({ authorizeSubscribe: withoutSharing, ...options });
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    aedes.handle(socket);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    aedes,
    port: (server.address() as AddressInfo).port,
    async close() {
      server.close();
      for (const socket of sockets) socket.destroy();
      await new Promise<void>((resolve) => aedes.close(resolve));
    },
  };
}
