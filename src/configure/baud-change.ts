import { messageOf } from "../common/errors";
import { sleep } from "../common/timing";
import { transitMs, VERSION_POLL } from "../receiver/commands";
import type { Target } from "./target";
import { noReply, outcomeOf, replyTo } from "./command-outcome";

/** The receiver needs a moment to set its UART up again. */
const SETTLE_MS = 100;
const VERDICT_MS = 300;
/** Polls are short and many: together they end before the link takes the noise for a wrong rate. */
const POLL_MS = 400;
const POLLS = 6;

export type BaudChange = { result: "changed"; reason?: undefined } | { result: "refused"; reason: string };

/** The UART that a baud rate is meant for: the one in use, else the first. */
export function uartOf({ identity }: Target): "UART1" | "UART2" {
  return identity.port === "UART2" ? "UART2" : "UART1";
}

/** Whether our own bytes pass through that UART. */
export function isOnUart(target: Target): boolean {
  return (target.identity.port ?? "UART1") === uartOf(target);
}

/** Why the rate cannot be changed over this link, if it cannot. */
export function baudObstacle(target: Target): string | undefined {
  const { baud, options } = target.receiver;
  if (!isOnUart(target) || baud !== undefined || options.transport.kind === "simulator") return undefined;
  return (
    `the serial port behind ${options.transport.label} would stay at the old rate and lose the receiver; ` +
    "change the rate over a direct connection, or with gpsctl -s under gpsd"
  );
}

/**
 * Sends `frame`, which sets the rate of `uartOf(target)` to `baud`, and follows the receiver there. After a
 * refusal the link works as before. `undo` sets the old rate, for a receiver that moved but cannot be heard.
 * Throws if the receiver answers at neither rate.
 */
export async function changeBaud(
  target: Target,
  baud: number,
  frame: Buffer,
  undo?: Buffer,
): Promise<BaudChange> {
  const obstacle = baudObstacle(target);
  if (obstacle) return { result: "refused", reason: obstacle };
  const { receiver } = target;
  const before = receiver.baud;
  const rejected = {
    result: "refused",
    reason: `${target.identity.model} does not take ${baud} baud`,
  } as const;
  if (!isOnUart(target) || before === undefined || before === baud) {
    const { result } = await replyTo(
      receiver,
      { frame, expect: "ack", retries: 2 },
      "the change of baud rate",
    );
    return result === "refused" ? rejected : { result: "changed" };
  }

  // Tried first, because a receiver at a rate that the host cannot make is out of reach.
  try {
    await receiver.setBaud(baud);
  } catch (error) {
    return {
      result: "refused",
      reason: `this computer's port cannot run at ${baud} baud: ${messageOf(error)}`,
    };
  }
  await receiver.setBaud(before);

  if ((await sendAndMove(target, frame, before, baud)) === "refused") return rejected;
  if (await answers(target)) return { result: "changed" };
  if (undo) await sendAndMove(target, undo, baud, before);
  await receiver.setBaud(before);
  if (!(await answers(target))) throw noReply("timeout", `at ${baud} baud or, after that, at ${before}`);
  return {
    result: "refused",
    reason: `the receiver did not answer at ${baud} baud, so the link is back at ${before}`,
  };
}

/** The ACK may leave at either rate or be cut in two, so only a refusal counts. */
async function sendAndMove(
  { receiver }: Target,
  frame: Buffer,
  from: number,
  to: number,
): Promise<"refused" | "moved"> {
  const timeoutMs = VERDICT_MS + transitMs(frame.length, from);
  const { result } = await outcomeOf(
    receiver,
    { frame, expect: "ack", timeoutMs },
    "the change of baud rate",
  );
  if (result === "refused") return result;
  await receiver.setBaud(to);
  await sleep(SETTLE_MS);
  return "moved";
}

async function answers({ receiver }: Target): Promise<boolean> {
  const poll = { frame: VERSION_POLL, expect: "answer", retries: POLLS - 1, timeoutMs: POLL_MS } as const;
  const { result } = await outcomeOf(receiver, poll, "the change of baud rate");
  return result === "answered";
}
