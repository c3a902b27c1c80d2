import { GnssError } from "../common/errors";
import type { Command, Outcome } from "../receiver/commands";
import type { CommandPort } from "./target";

type Without<Result> = Outcome & { result: Exclude<Outcome["result"], Result> };

/** The error for a command that got no verdict from the receiver. */
export function noReply(result: "timeout" | "link-down", what: string): GnssError {
  return result === "timeout"
    ? new GnssError(
        "TIMEOUT",
        `The receiver did not answer ${what}. Check that its RX is wired and takes UBX, that its output is not overloaded, and that no gpsd -b stands between.`,
      )
    : new GnssError(
        "LINK_DOWN",
        `The link went down during ${what}. Send it again once the receiver is back.`,
      );
}

/** Sends a command to which silence is a possible answer. Throws if the link goes down during `what`. */
export async function outcomeOf(
  { commands }: Pick<CommandPort, "commands">,
  command: Command,
  what: string,
): Promise<Without<"link-down">> {
  const outcome = await commands.send(command);
  if (outcome.result === "link-down") throw noReply(outcome.result, what);
  return outcome as Without<"link-down">;
}

/** Sends a command, and throws unless the receiver takes, answers or refuses it. */
export async function replyTo(
  receiver: Pick<CommandPort, "commands">,
  command: Command,
  what: string,
): Promise<Without<"link-down" | "timeout">> {
  const outcome = await outcomeOf(receiver, command, what);
  if (outcome.result === "timeout") throw noReply(outcome.result, what);
  return outcome as Without<"link-down" | "timeout">;
}
