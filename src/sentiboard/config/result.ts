import { GnssError } from "../../common/errors";
import type { Exchange } from "../console/navigator";
import { commandsOf, type Plan } from "./plan";

export interface Result {
  /**
   * "answered": the board printed something after each command. That is not to say that it agreed, since its
   * texts for success and failure are not known. "sent": not even that is certain.
   */
  outcome: "dry run" | "answered" | "sent" | "failed";
  /** What was planned. The transcript has what was typed. */
  commands: string[];
  transcript: Exchange[];
  /** The board was seen to enter and leave each menu. */
  menusChecked: boolean;
  /** The board's reply to `?`, by port or trigger. */
  shown: Record<string, string>;
  /** The menus whose reply to `?` differs from before. */
  changed: string[];
  /** The replies to the commands for the main menu. */
  reply?: string;
  saveSent: boolean;
  needsRestart: string[];
  warnings: string[];
  /** More than 1 if the request was begun again, after an unplug or replies out of step. */
  attempts: number;
}

export function dryRun(plan: Plan): Result {
  return {
    outcome: "dry run",
    commands: commandsOf(plan),
    transcript: [],
    menusChecked: false,
    shown: {},
    changed: [],
    saveSent: false,
    needsRestart: plan.needsRestart,
    warnings: [...plan.warnings],
    attempts: 0,
  };
}

/** A failure, with how far the request had come. */
export class Unfinished extends GnssError {
  constructor(
    cause: GnssError,
    readonly result: Result,
  ) {
    super(cause.code, cause.message, { cause });
  }
}
