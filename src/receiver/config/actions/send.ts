import { GnssError } from "../../../common/errors";
import { known } from "../../../common/values";
import { decodeFrame } from "../../../protocol/decoder";
import type { Frame } from "../../../protocol/frame";
import { UBX_MESSAGES } from "../../../protocol/ubx/catalogue";
import { decodeUbx } from "../../../protocol/ubx/decode";
import { noVerdict, type Command } from "../../commands";
import type { Target } from "../target";
import { readCommand } from "./command-text";
import { dryRunOf, type Action, type DryRun } from "./request";

const CFG_CLASS = 0x06;
/** Their empty form is a command, not a poll. */
const BARE_COMMANDS = new Set(["LOG-ERASE"]);
const ACKNOWLEDGED_OUTSIDE_CFG = new Set(["LOG-CREATE", "LOG-ERASE"]);

export interface Answer {
  name: string;
  /** Absent if no table declares the message, or if `error` says why it cannot be decoded. */
  fields?: Record<string, unknown>;
  error?: string;
  hex: string;
}

export interface SendResult {
  name: string;
  hex: string;
  result: "acknowledged" | "answered" | "sent";
  answer?: Answer;
}

export function describeAnswer(frame: Frame): Answer {
  const { name, fields, error } = decodeFrame(frame);
  return known({ name, fields, error, hex: frame.raw.toString("hex") });
}

/** Whether a UBX frame asks for data and changes nothing. */
export function isPoll(frame: Frame): boolean {
  const layouts = UBX_MESSAGES.get(frame.name)?.layouts ?? [];
  if (frame.raw.length === 8)
    return !BARE_COMMANDS.has(frame.name) && layouts.some(({ direction }) => direction !== "input");
  const fields = decodeUbx(frame);
  if (typeof fields !== "object") return false;
  const names = Object.keys(fields);
  return layouts.some(
    (layout) => layout.direction === "poll" && names.every((name) => name in layout.fields),
  );
}

function expectation(frame: Frame): Command["expect"] {
  if (frame.protocol !== "ubx" || frame.name === "CFG-RST") return "none";
  if (isPoll(frame)) return "answer";
  return frame.raw[2] === CFG_CLASS || ACKNOWLEDGED_OUTSIDE_CFG.has(frame.name) ? "ack" : "none";
}

/** Sends once: we cannot know whether the user's command is safe to repeat. */
export const send: Action<SendResult | DryRun, Pick<Target, "receiver">> = ({ payload, dryRun }) => {
  const frame = readCommand(payload);
  const { name, raw } = frame;
  return async ({ receiver }) => {
    if (dryRun) return dryRunOf([raw]);
    const { result, answer } = await receiver.commands.send({ frame: raw, expect: expectation(frame) });
    if (result === "timeout" || result === "link-down") throw noVerdict(result, name);
    if (result === "refused")
      throw new GnssError(
        "REFUSED",
        `The receiver refused ${name}. Check the bytes against its interface description.`,
      );
    return known({ name, hex: raw.toString("hex"), result, answer: answer && describeAnswer(answer) });
  };
};
