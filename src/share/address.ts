import { isIPv6 } from "node:net";
import { normalize } from "node:path";
import { expandHome } from "../common/paths";
import { badSetting } from "../common/settings";

/** Without a host, a TCP address stands for every interface. */
export type TcpAddress = { host?: string; port: number };
export type ListenAddress = TcpAddress | { path: string };

const LOOPBACK = "127.0.0.1";
const TCP = /^(?:tcp:\/\/)?(?:(?:\[(?<v6>[^\]]+)\]|(?<name>[\w.-]*)):)?(?<port>\d{1,5})$/i;

/** Reads `2006`, `host:2006`, `[::1]:2006`, `:2006` or a socket's path. */
export function parseAddress(value: unknown, name: string): ListenAddress {
  const text = typeof value === "string" || typeof value === "number" ? String(value).trim() : "";
  if (/^~?\/[^\0]*[^\0/]$/.test(text)) return { path: normalize(expandHome(text)) };
  const parts: Record<string, string | undefined> = TCP.exec(text)?.groups ?? {};
  const port = Number(parts.port);
  if (!(port >= 1 && port <= 65535) || (parts.v6 !== undefined && !isIPv6(parts.v6))) {
    throw badSetting(name, value, "a port from 1 to 65535, host:port, [IPv6]:port or a socket's full path");
  }
  return parts.name === "" ? { port } : { host: parts.v6 ?? parts.name ?? LOOPBACK, port };
}

export function addressLabel(address: ListenAddress): string {
  if ("path" in address) return address.path;
  const { host = "", port } = address;
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
}
