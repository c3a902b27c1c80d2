import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { isIP, type Socket } from "node:net";
import { unescape } from "node:querystring";
import { connect } from "node:tls";
import { codeOf } from "../../common/errors";
import { portOf, proxyFor, type ProxyOptions } from "./proxy";

const MAX_MEGABYTES = 64;
const MAX_REDIRECTS = 5;
const REDIRECTS = [301, 302, 303, 307, 308];

export interface Reply {
  status: number;
  headers: http.IncomingHttpHeaders;
  /** Empty unless the status is 200. */
  body: Buffer;
}

export interface GetOptions {
  headers: Record<string, string>;
  proxy: ProxyOptions;
  signal: AbortSignal;
}

/** Follows redirects. What it throws continues a sentence. */
export async function httpGet(address: string, options: GetOptions): Promise<Reply> {
  let url = new URL(address);
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const response = await open(url, options);
    const { statusCode: status = 0, headers } = response;
    if (status === 200) return { status, headers, body: await bodyOf(response) };
    response.destroy();
    if (!REDIRECTS.includes(status) || !headers.location) return { status, headers, body: Buffer.alloc(0) };
    const next = new URL(headers.location, url);
    if (next.protocol !== "https:" && next.protocol !== url.protocol) {
      throw new Error(`it redirects to ${next.protocol}//, which is not followed`);
    }
    url = next;
  }
  throw new Error(`it redirects over ${MAX_REDIRECTS} times`);
}

const clientFor = ({ protocol }: URL): typeof http | typeof https => (protocol === "https:" ? https : http);
const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, "");
const serverName = (url: URL): string => (isIP(hostOf(url)) ? "" : url.hostname);

async function open(url: URL, { signal, ...options }: GetOptions): Promise<http.IncomingMessage> {
  const proxy = proxyFor(url, options.proxy);
  const headers = { ...options.headers, host: url.host, "user-agent": "node-red-gnss" };
  let request: http.ClientRequest;
  if (!proxy) request = clientFor(url).request(url, { headers, signal, agent: false });
  else if (url.protocol === "http:") request = askProxy(proxy, { path: url.href, signal }, headers);
  else {
    const socket = await tunnel(proxy, url, signal);
    const createConnection = (): Socket =>
      connect({ socket, host: hostOf(url), servername: serverName(url) });
    request = https.request(url, { headers, signal, createConnection });
    request.on("close", () => socket.destroy());
  }
  return (await answerTo<[http.IncomingMessage]>(request, "response"))[0];
}

function askProxy(proxy: URL, options: https.RequestOptions, headers: object): http.ClientRequest {
  const login = Buffer.from(unescape(`${proxy.username}:${proxy.password}`)).toString("base64");
  return clientFor(proxy).request({
    ...options,
    host: hostOf(proxy),
    port: portOf(proxy),
    servername: serverName(proxy),
    agent: false,
    headers: { ...headers, ...(proxy.username && { "proxy-authorization": `Basic ${login}` }) },
  });
}

async function tunnel(proxy: URL, url: URL, signal: AbortSignal): Promise<Socket> {
  const host = `${url.hostname}:${portOf(url)}`;
  const request = askProxy(proxy, { method: "CONNECT", path: host, signal }, { host });
  const [{ statusCode }, socket] = await answerTo<[http.IncomingMessage, Socket]>(request, "connect");
  // The request that uses the tunnel reports its errors.
  socket.on("error", () => socket.destroy());
  if (statusCode === 200) return socket;
  socket.destroy();
  throw new Error(`the proxy answered with status ${statusCode}`);
}

async function answerTo<T extends unknown[]>(request: http.ClientRequest, event: string): Promise<T> {
  // An error after the answer has begun also ends its body, and is reported there.
  request.on("error", () => undefined);
  return (await once(request.end(), event)) as T;
}

async function bodyOf(response: http.IncomingMessage): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of response as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > MAX_MEGABYTES << 20) throw new Error(`the file has over ${MAX_MEGABYTES} MiB`);
      chunks.push(chunk);
    }
  } catch (error) {
    throw codeOf(error) === "ECONNRESET" ? new Error("the file was cut short") : error;
  }
  return Buffer.concat(chunks);
}
