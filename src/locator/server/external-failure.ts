import type { Login } from "../../cloudlocate/broker-connection";
import { explainBrokerFailure } from "../../cloudlocate/broker-failure";
import { codeOf, GnssError, messageOf } from "../../common/errors";

/** The first of MQTT 5's reason codes that tell of a failure. */
const FIRST_FAILURE = 128;
/** 1 is MQTT 3.1.1's own code. */
const BAD_VERSION = [1, 132];
/** A bad client id, a bad login, not authorised, and banned. */
const BAD_LOGIN = [133, 134, 135, 138];
const NOT_AUTHORISED = 135;
const SESSION_TAKEN_OVER = 142;
/** No QoS 1, no shared subscriptions, and no wildcards. */
const UNSUPPORTED = [155, 158, 162];

export function unsuitableBroker({ host, port }: Login, lack: string): GnssError {
  const message = `The broker at ${host}:${port} does not offer ${lack}. Use one that does, such as Mosquitto 2, or choose the embedded broker.`;
  return new GnssError("UNSUITABLE_BROKER", message);
}

export function subscriptionRefused(login: Login, filter: string, code: number): GnssError {
  if (UNSUPPORTED.includes(code)) return unsuitableBroker(login, "shared subscriptions with QoS 1");
  const message = `The broker refused the subscription to ${filter}. Allow it for this login in the broker's access rules.`;
  return new GnssError("SUBSCRIPTION_REFUSED", message);
}

export function answerRefused(topic: string, cause: unknown): GnssError {
  const message = `The broker did not take the answer on ${topic} (${messageOf(cause)}). Check that this login may publish to CloudLocate/+/GNSS/response.`;
  return new GnssError("ANSWER_REFUSED", message, { cause });
}

/** `cause` is undefined if the broker only hung up. */
export function explainWorkerFailure(cause: unknown, login: Login, wasOnline: boolean): GnssError {
  if (cause instanceof GnssError) return cause;
  const address = `${login.host}:${login.port}`;
  const code = Number(codeOf(cause));
  const fail = (ownCode: string, message: string): GnssError => new GnssError(ownCode, message, { cause });
  const ownId = `Each worker needs a client id of its own; this one has ${login.clientId}.`;
  if (code === SESSION_TAKEN_OVER)
    return fail("CLIENT_ID_IN_USE", `Another client took this worker's place at ${address}. ${ownId}`);
  if (wasOnline && code === NOT_AUTHORISED) {
    const message = `${address} hung up on something that this login may not do. Check that it may publish to CloudLocate/+/GNSS/response.`;
    return fail("ANSWER_REFUSED", message);
  }
  if (wasOnline) {
    return fail(
      "LINK_LOST",
      `The connection to ${address} was lost. If this repeats, check the other workers. ${ownId}`,
    );
  }
  if (BAD_VERSION.includes(code)) return unsuitableBroker(login, "MQTT 5");
  if (BAD_LOGIN.includes(code)) {
    return fail(
      "LOGIN_REFUSED",
      `${address} refused the login. Check the user name and the password, and that the broker allows the client id ${login.clientId}.`,
    );
  }
  if (code >= FIRST_FAILURE) {
    return fail(
      "BROKER_REFUSED",
      `${address} refused the connection with MQTT's reason code ${code}. It will be tried again. If this lasts, read the broker's log.`,
    );
  }
  const error = explainBrokerFailure(cause, login, false);
  if (error.code !== "HANDSHAKE_FAILED") return error;
  return fail(error.code, `${error.message} A broker without MQTT 5 may also hang up like this.`);
}
