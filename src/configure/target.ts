import type { CommandQueue } from "../receiver/commands";
import type { Receiver } from "../receiver/receiver";
import type { Identity } from "./identify";

/** What a job may do with a receiver. */
export interface CommandPort extends Pick<Receiver, "baud" | "setBaud" | "options"> {
  commands: Pick<CommandQueue, "send">;
}

/** A u-blox receiver that is ready for commands, and that no other node is configuring. */
export interface Target {
  receiver: CommandPort;
  identity: Identity;
}
