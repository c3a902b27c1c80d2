import { GnssError } from "../../common/errors";
import { badSetting, isBlank } from "../../common/settings";
import { isRecord, known } from "../../common/values";
import { decodeFrame } from "../../protocol/decoder";
import { encode } from "../../protocol/encode";
import type { Frame } from "../../protocol/frame";
import { buildSentence } from "../../protocol/nmea/sentence";
import { canonicalName, UBX_MESSAGES } from "../../protocol/ubx/catalogue";
import { decodeUbx } from "../../protocol/ubx/decode";
import { ubxPayload } from "../../protocol/ubx/frame";
import type { Target } from "../target";
import { outcomeOf } from "../command-outcome";
import { ubxFrameOf } from "./command-text";
import { dryRunOf, type Action, type DryRun } from "./request";

/** Older receivers know only the talker GP. */
const FIRST_PROTOCOL_WITH_GNQ = 15;

export interface Answer {
  name: string;
  /** Absent if no table declares the message, or if `error` says why it cannot be decoded. */
  fields?: Record<string, unknown>;
  error?: string;
  hex: string;
}

export function describeAnswer(frame: Frame): Answer {
  const { name, fields, error } = decodeFrame(frame);
  return known({ name, fields, error, hex: frame.raw.toString("hex") });
}

/** Whether a UBX frame is known to ask for data and to change nothing. */
export function isPoll(frame: Frame): boolean {
  const layouts = UBX_MESSAGES.get(frame.name)?.layouts ?? [];
  if (frame.raw.length === 8) return layouts.some(({ direction }) => direction !== "input");
  const fields = decodeUbx(frame);
  if (typeof fields !== "object") return false;
  const names = Object.keys(fields);
  return layouts.some(
    (layout) => layout.direction === "poll" && names.every((name) => name in layout.fields),
  );
}

/** An answer starts with the port, message or satellite that its poll named. */
export function answersPoll({ protocol, name, raw }: Frame): (frame: Frame) => boolean {
  if (protocol === "nmea") return (frame) => frame.name === name;
  const asked = ubxPayload(raw);
  const [from, to] = name === "CFG-VALGET" ? [1, 4] : [0, asked.length];
  return (frame) =>
    !frame.raw.equals(raw) && ubxPayload(frame.raw).subarray(from, to).equals(asked.subarray(from, to));
}

/** Undefined if the receiver refuses the poll. */
export async function ask(
  { receiver }: Pick<Target, "receiver">,
  question: Frame,
): Promise<Frame | undefined> {
  const command = {
    frame: question.raw,
    expect: "answer",
    matches: answersPoll(question),
    retries: 2,
  } as const;
  const { result, answer } = await outcomeOf(receiver, command, `the poll of ${question.name}`);
  if (result !== "timeout") return answer;
  throw new GnssError(
    "TIMEOUT",
    `The receiver did not answer the poll of ${question.name}. Check that it has this message, and that its port takes and sends ${question.protocol.toUpperCase()}.`,
  );
}

function readPoll(payload: unknown, topic: unknown): Frame {
  const given = typeof payload === "string" && !isBlank(payload) ? payload : topic;
  if (typeof given !== "string" || isBlank(given))
    throw badSetting("payload", payload, "the name of a message, such as NAV-PVT or GGA");
  const name = canonicalName(given);
  const fields = isRecord(payload) && Object.keys(payload).length > 0 ? payload : undefined;
  const raw = encode(given, fields);
  const frame: Frame = raw[0] === 0xb5 ? ubxFrameOf(raw) : { protocol: "nmea", name, raw };
  const isDeclared = UBX_MESSAGES.has(name) || UBX_MESSAGES.has(frame.name);
  if (isDeclared ? isPoll(frame) : !fields) return frame;
  throw new GnssError(
    "BAD_COMMAND",
    fields
      ? `With these fields ${name} is not a poll. Give only what selects the answer, such as portID, or use the action send.`
      : `${name} is a command and cannot be polled. Use the action send.`,
  );
}

export const poll: Action<Answer | DryRun> = ({ payload, topic, dryRun }) => {
  const given = readPoll(payload, topic);
  return async (target) => {
    const { model, protocolVersion = FIRST_PROTOCOL_WITH_GNQ } = target.identity;
    const needsGpq = protocolVersion < FIRST_PROTOCOL_WITH_GNQ && given.raw.includes("GNQ,");
    const question = needsGpq ? { ...given, raw: buildSentence(`EIGPQ,${given.name}`) } : given;
    if (dryRun) return dryRunOf([question.raw]);
    const answer = await ask(target, question);
    if (answer) return describeAnswer(answer);
    throw new GnssError(
      "REFUSED",
      `${model} refused the poll of ${given.name}. Check that it has this message, and the poll's fields.`,
    );
  };
};
