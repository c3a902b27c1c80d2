import type { AedesOptions, Client } from "aedes" with { "resolution-mode": "import" };
import { GnssError, quote } from "../../common/errors";
import { FIXED_REQUEST_TOPIC, requestTopic, responseTopic, type IntakeEvents } from "./intake";
import { CLIENT_ID_RULE, isClientId } from "./login-list";
import type { Logins } from "./logins";

export interface Access {
  logins: Logins;
  allowAnonymous: boolean;
}

/** Takes a request, and calls `acknowledge` when the device may forget it. */
export type RequestTaker = (client: Client, payload: Buffer, qos: number, acknowledge: () => void) => void;

/** MQTT's return codes. */
const [BAD_CLIENT_ID, BAD_LOGIN] = [2, 4];

/** The broker's rules: a device proves its client id, and may then only ask and read its own answers. */
export function accessRules(
  { logins, allowAnonymous }: Access,
  take: RequestTaker,
  events: IntakeEvents & { loginRefused(): void },
): AedesOptions {
  async function objection(
    { id }: Client,
    username?: string,
    password?: Buffer,
  ): Promise<string | undefined> {
    if (!isClientId(id)) return `a client id must have ${CLIENT_ID_RULE}.`;
    if (logins.has(id))
      return (await logins.verify(id, username, password))
        ? undefined
        : "its user name or password is wrong.";
    if (allowAnonymous) return undefined;
    return username && logins.has(username)
      ? "this client id has no login, but its user name has one. Set the client id to the user name."
      : "this client id has no login. Add one in the node's dialog.";
  }

  return {
    preConnect(_client, packet, done) {
      if (packet.protocolVersion === 5)
        events.warn(
          "version",
          `${quote(packet.clientId)} was refused: it uses MQTT 5. Set it to MQTT 3.1.1.`,
        );
      // Nothing is stored for a device that is away, and a last will is no request.
      Object.assign(packet, { clean: true, will: undefined });
      done(null, true);
    },
    authenticate(client, username, password, done) {
      const decide = (reason: string | undefined): void => {
        if (reason === undefined) return done(null, true);
        events.warn(`login ${reason}`, `${quote(client.id)} was refused: ${reason}`);
        events.loginRefused();
        const returnCode = isClientId(client.id) ? BAD_LOGIN : BAD_CLIENT_ID;
        done(Object.assign(new Error(reason), { returnCode }), false);
      };
      objection(client, username, password).then(decide, () => client.close());
    },
    authorizeSubscribe({ id }, subscription, done) {
      if (subscription.topic === responseTopic(id)) return done(null, subscription);
      events.warn(
        "subscription",
        `${quote(id)} may not subscribe to ${quote(subscription.topic)}. Its answers come on ${responseTopic(id)}.`,
      );
      done(null, null);
    },
    authorizePublish(client, packet, done) {
      const { topic, payload, qos } = packet;
      if (!client || (topic !== FIXED_REQUEST_TOPIC && topic !== requestTopic(client.id))) {
        const message = `it published to ${quote(topic)}. Requests go to ${FIXED_REQUEST_TOPIC}.`;
        return done(new GnssError("BAD_TOPIC", message));
      }
      // The broker needs to keep nothing of it, not even until a QoS 2 exchange ends.
      Object.assign(packet, { retain: false, payload: Buffer.alloc(0) });
      take(client, Buffer.from(payload), qos, () => done(null));
    },
  };
}
