import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";

const USUAL_PORT = 1880;

/** PORT if it is set; else Node-RED's usual port if it is free; else any. */
export async function choosePort(): Promise<number> {
  if (process.env.PORT) return Number(process.env.PORT);
  const probe = createServer().listen(USUAL_PORT, "127.0.0.1");
  const isFree = await once(probe, "listening").then(
    () => true,
    () => false,
  );
  await new Promise((resolve) => probe.close(resolve));
  return isFree ? USUAL_PORT : 0;
}

/** For a server whose clients must know its port before it starts. */
export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  return port;
}
