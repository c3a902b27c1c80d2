import type { System } from "../protocol/systems";
import type { Port } from "../protocol/ubx/keys/message-rates";
import type { CommandQueue } from "../receiver/commands";
import type { Receiver } from "../receiver/receiver";

export interface Identity {
  ublox: true;
  /** The module if the firmware names it, else the generation. */
  model: string;
  generation: string;
  firmware: string;
  hardware: string;
  protocolVersion?: number;
  /** `keys` for CFG-VALSET and its kin, `legacy` for the older CFG messages. */
  configuration: "keys" | "legacy";
  systems: System[];
  /** The receiver's port that we are connected to. */
  port?: Port;
}

/** What a job may do with a receiver. */
export interface CommandPort extends Pick<Receiver, "baud" | "setBaud" | "options"> {
  commands: Pick<CommandQueue, "send">;
}

/** A u-blox receiver that is ready for commands, and that no other node is configuring. */
export interface Target {
  receiver: CommandPort;
  identity: Identity;
}
