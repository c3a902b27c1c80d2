import { stat } from "node:fs/promises";
import { extname } from "node:path";
import { typedPath } from "../../common/paths";
import { badSetting } from "../../common/settings";
import { fileTransport } from "../../link/file";
import { serialTransport } from "../../link/serial";
import { tcpTransport } from "../../link/tcp";
import type { Transport } from "../../link/transport";

const isTcp = (path: string): boolean => /^tcp:/i.test(path);

/** A serial port, or a bridge to one that is written `tcp://host:port`. */
export function portTransport(path: string, setting: string): Transport {
  if (!isTcp(path)) return serialTransport(typedPath(path));
  const [, host, digits] = /^tcp:\/\/(\[[\da-f:.]+\]|[^\s/:@[\]]+):(\d+)\/?$/i.exec(path) ?? [];
  const port = Number(digits);
  if (!(port >= 1 && port <= 65_535)) throw badSetting(setting, path, "a path, or tcp://host:port");
  return tcpTransport(host.replace(/^\[|\]$/g, ""), port);
}

/** A port or a recording. Which it is shows at each opening, since it may not exist before. */
export function dataTransport(given: string): Transport {
  const path = typedPath(given);
  const port = portTransport(path, "dataPath");
  if (isTcp(path)) return port;
  let chosen = port;
  return {
    get kind() {
      return chosen.kind;
    },
    label: path,
    leaksWhenOpened: port.leaksWhenOpened,
    async open(sink, options) {
      chosen = (await isRecording(path)) ? fileTransport(path) : port;
      return chosen.open(sink, options);
    },
  };
}

async function isRecording(path: string): Promise<boolean> {
  if (/^(\\\\\.\\)?COM\d+$/i.test(path)) return false;
  const found = await stat(path).catch(() => undefined);
  // For what does not exist, the name decides only which advice the error gives.
  return found ? found.isFile() || found.isDirectory() : !path.startsWith("/dev/") && extname(path) !== "";
}
