import { codeOf, GnssError, messageOf } from "../common/errors";
import { explainConnectFailure } from "../link/tcp";
import type { Account } from "./account";

/** MQTT 3.1.1's reasons for refusing a connection. */
const CONNACK = { badVersion: 1, badClientId: 2, unavailable: 3, badLogin: 4, notAuthorised: 5 };

/** `cause` is undefined if the broker only hung up. */
export function explainBrokerFailure(
  cause: unknown,
  { host, port, tls }: Pick<Account, "host" | "port" | "tls">,
  wasOnline: boolean,
): GnssError {
  if (cause instanceof GnssError) return cause;
  const address = `${host}:${port}`;
  const code = codeOf(cause);
  const fail = (ownCode: string, message: string): GnssError => new GnssError(ownCode, message, { cause });
  if (wasOnline) {
    return fail(
      "LINK_LOST",
      `The connection to ${address} was lost. If this repeats, check that no other device uses the same client id.`,
    );
  }
  if (code === CONNACK.badClientId || code === CONNACK.badLogin || code === CONNACK.notAuthorised) {
    return fail(
      "LOGIN_REFUSED",
      `${address} refused the login. Check the client id, the user name and the password.`,
    );
  }
  if (code === CONNACK.badVersion || code === CONNACK.unavailable) {
    return fail(
      "BROKER_REFUSED",
      `${address} answered, but ${code === CONNACK.badVersion ? "does not speak MQTT 3.1.1. Allow that version on the broker" : "says that its service is unavailable. It will be tried again"}.`,
    );
  }
  if (typeof code === "string" && /CERT|SIGNATURE|ISSUER/.test(code)) {
    return fail(
      "TLS_UNTRUSTED",
      `The certificate of ${address} is not trusted (${messageOf(cause)}). Check this machine's clock; for a private CA, add it in the TLS settings.`,
    );
  }
  if (cause === undefined || (typeof code === "string" && /^(ECONNRESET|EPROTO|ERR_SSL)/.test(code))) {
    return fail(
      "HANDSHAKE_FAILED",
      `${address} hung up before the login. TLS is ${tls ? "on" : "off"} here; check that this port expects that.`,
    );
  }
  return explainConnectFailure(address, cause);
}
