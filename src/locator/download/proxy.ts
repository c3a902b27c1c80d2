/** The members are those of `proxyOptions` in Node-RED's settings. */
export interface ProxyOptions {
  env?: Record<string, string | undefined>;
  mode?: string;
  lowerCaseOnly?: boolean;
  favourUpperCase?: boolean;
  excludeNpm?: boolean;
}

/** The proxy that Node-RED's HTTP request node would take for this address. */
export function proxyFor(url: URL, options: ProxyOptions): URL | undefined {
  const isLegacy = (process.env.NR_PROXY_MODE ?? options.mode) === "legacy";
  const proxy = isLegacy ? legacyProxy(url, options) : strictProxy(url, options);
  if (!proxy) return undefined;
  const address = proxy.includes("://") ? proxy : `${url.protocol}//${proxy}`;
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  // Not quoted, since it may hold a password.
  throw new Error("the proxy setting is no http:// or https:// address");
}

function legacyProxy({ href }: URL, { env = process.env }: ProxyOptions): string | undefined {
  const exceptions = (env.NO_PROXY || env.no_proxy || undefined)?.split(",") ?? [];
  return exceptions.some((part) => href.includes(part.trim())) ? undefined : env.HTTP_PROXY || env.http_proxy;
}

function strictProxy(url: URL, { env = process.env, ...options }: ProxyOptions): string | undefined {
  const spellings = (name: string): string[] => {
    if (options.excludeNpm && name.startsWith("npm_")) return [];
    if (options.lowerCaseOnly) return [name];
    return options.favourUpperCase ? [name.toUpperCase(), name] : [name, name.toUpperCase()];
  };
  const firstSet = (...names: string[]): string | undefined =>
    names
      .flatMap(spellings)
      .map((name) => env[name])
      .find(Boolean);
  const exceptions =
    firstSet("npm_config_no_proxy", "no_proxy")
      ?.toLowerCase()
      .split(/[,\s]+/) ?? [];
  if (exceptions.some((exception) => covers(exception, url))) return undefined;
  const own = `${url.protocol.slice(0, -1)}_proxy`;
  return firstSet(`npm_config_${own}`, own, "npm_config_proxy", "all_proxy");
}

export const portOf = ({ port, protocol }: URL): number => Number(port) || (protocol === "https:" ? 443 : 80);

function covers(exception: string, url: URL): boolean {
  const [, host = exception, port = ""] = /^(.+):(\d+)$/.exec(exception) ?? [];
  if (port && Number(port) !== portOf(url)) return false;
  return /^[.*]/.test(host) ? url.hostname.endsWith(host.replace(/^\*/, "")) : url.hostname === host;
}
