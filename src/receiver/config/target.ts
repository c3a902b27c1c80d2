import type { Receiver } from "../receiver";
import type { Identity } from "./identify";

/** A u-blox receiver that is ready for commands, and that no other node is configuring. */
export interface Target {
  receiver: Pick<Receiver, "commands" | "baud" | "setBaud" | "options">;
  identity: Identity;
}
