import { GnssError } from "../../common/errors";
import { known } from "../../common/values";
import type { Frame } from "../../protocol/frame";
import { CFG_CLASS } from "../../protocol/ubx/frame";
import { type Command } from "../../receiver/commands";
import type { Target } from "../target";
import { replyTo } from "../command-outcome";
import { readCommand } from "./command-text";
import { answersPoll, describeAnswer, isPoll, type Answer } from "./poll";
import { dryRunOf, type Action, type DryRun } from "./request";

const ACKNOWLEDGED_OUTSIDE_CFG = new Set(["LOG-CREATE", "LOG-ERASE", "NAV-RESETODO"]);

export interface SendResult {
  name: string;
  hex: string;
  result: "acknowledged" | "answered" | "sent";
  answer?: Answer;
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
    const { result, answer } = await replyTo(
      receiver,
      {
        frame: raw,
        expect: expectation(frame),
        matches: answersPoll(frame),
      },
      name,
    );
    if (result === "refused")
      throw new GnssError(
        "REFUSED",
        `The receiver refused ${name}. Check the bytes; after a bare class and id, leave out the length.`,
      );
    return known({ name, hex: raw.toString("hex"), result, answer: answer && describeAnswer(answer) });
  };
};
