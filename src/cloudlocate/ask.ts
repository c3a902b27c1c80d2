import { GnssError } from "../common/errors";
import type { Answer } from "./answer";
import type { CloudLocateService, Request } from "./service";

/** Each request costs money, and a broker hangs up on a forbidden topic every time. */
export const MAX_BREAKS = 3;

export type Outcome = Answer | "unsent" | "broken";

/** Sends a request once. It is "broken" if the connection failed while it was under way. */
export async function ask(service: CloudLocateService, request: Request): Promise<Outcome> {
  const exchange = await service.exchange(request);
  if (exchange.result === "answered") return exchange.answer;
  if (exchange.result === "unsent" || request.signal.aborted) return "unsent";
  if (exchange.result !== "unanswered") return "broken";
  const { requestTopic, responseTopic } = service.account;
  throw new GnssError(
    "TIMEOUT",
    `The request went to ${requestTopic}, but no answer came on ${responseTopic} within ${request.timeoutMs / 1000} s. Check that the service is running and uses both topics, and check your plan.`,
  );
}

export function publishFailed({ account }: CloudLocateService): GnssError {
  return new GnssError(
    "PUBLISH_FAILED",
    `The connection broke each of the ${MAX_BREAKS} times that this request was sent. Check that the account may publish to ${account.requestTopic}.`,
  );
}
