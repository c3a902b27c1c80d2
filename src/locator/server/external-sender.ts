import type { IPublishPacket } from "mqtt";
import { GnssError } from "../../common/errors";
import { FIXED_REQUEST_TOPIC, requestTopic, responseTopic } from "./intake";

const NAMED_REQUEST = /^CloudLocate\/([^/]+)\/GNSS\/request$/;
/** A broker hangs up on a client that publishes to a wildcard. */
const NAMED_RESPONSE = /^CloudLocate\/([^/+#\p{Cc}]+)\/GNSS\/response$/u;

/**
 * The device that sent a request. MQTT's response topic counts only where the topic has no name, since the
 * broker's access rules do not check it.
 */
export function senderOf({ topic, properties }: IPublishPacket): string | undefined {
  if (topic !== FIXED_REQUEST_TOPIC) return NAMED_REQUEST.exec(topic)?.[1];
  return NAMED_RESPONSE.exec(properties?.responseTopic ?? "")?.[1];
}

export function unknownSender(topic: string): GnssError {
  return new GnssError(
    "UNKNOWN_DEVICE",
    `A request on ${topic} cannot be answered, because an external broker does not tell who sent it. ` +
      `Let the device publish to ${requestTopic("<its name>")}, or give ${responseTopic("<its name>")} as its MQTT 5 response topic. ` +
      "If the device cannot be changed, use the embedded broker.",
  );
}
