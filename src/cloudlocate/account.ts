import { GnssError } from "../common/errors";
import { badSetting, flag, integer, text, type Settings } from "../common/settings";

export const ACCOUNT_SETTINGS = {
  host: text("mqtt.thingstream.io"),
  port: integer(8883, 1, 65535),
  tls: flag(true),
  tlsConfig: text(),
  clientId: text(),
  requestTopic: text("CloudLocate/GNSS/request"),
  responseTopic: text("CloudLocate/{clientId}/GNSS/response"),
  keepalive: integer(60, 5, 65535),
};

export interface Account {
  host: string;
  port: number;
  /** Node's TLS options, or undefined for plain MQTT. */
  tls?: object;
  clientId: string;
  username?: string;
  password?: string;
  requestTopic: string;
  responseTopic: string;
  keepalive: number;
}

type Credentials = Pick<Account, "username" | "password">;

export function checkLogin(host: string, { username, password }: Credentials): Credentials {
  // The error leaves such a host out, since it may hold a password.
  if (host.includes("@")) {
    throw new GnssError(
      "BAD_SETTING",
      '"host" holds a login. Give the host name alone, and the user name and the password in their own fields.',
    );
  }
  if (/[/\s]/.test(host)) throw badSetting("host", host, "a host name alone, without mqtt:// or a path");
  if (password && !username?.trim()) {
    throw new GnssError("BAD_SETTING", "MQTT takes no password without a user name. Give the user name too.");
  }
  return { username: username?.trim() || undefined, password: password || undefined };
}

export function accountFrom(
  settings: Settings<typeof ACCOUNT_SETTINGS>,
  credentials: Credentials,
  tlsOptions: object,
): Account {
  const { host, port, clientId, keepalive } = settings;
  if (!clientId) {
    throw new GnssError(
      "BAD_SETTING",
      '"clientId" is empty. Open the service\'s settings and give the Thing\'s id, "device:…".',
    );
  }
  const login = checkLogin(host, credentials);
  const topic = (name: "requestTopic" | "responseTopic"): string => {
    const filled = settings[name].replaceAll("{clientId}", () => clientId);
    // With a wildcard, other devices' answers would be taken for ours.
    if (/[+#\0]/.test(filled)) throw badSetting(name, filled, "a topic without + or #");
    return filled;
  };
  const [requestTopic, responseTopic] = [topic("requestTopic"), topic("responseTopic")];
  if (requestTopic === responseTopic)
    throw badSetting("responseTopic", responseTopic, "another topic than the requests'");
  return {
    host,
    port,
    tls: settings.tls ? tlsOptions : undefined,
    clientId,
    ...login,
    requestTopic,
    responseTopic,
    keepalive,
  };
}
