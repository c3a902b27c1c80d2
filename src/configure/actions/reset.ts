import { GnssError } from "../../common/errors";
import { badSetting, choice } from "../../common/settings";
import { sleep } from "../../common/timing";
import { known } from "../../common/values";
import { encodeUbx } from "../../protocol/ubx/encode";
import { VERSION_POLL } from "../../receiver/commands";
import { BAUD_RATES } from "../../receiver/link-watch";
import { baudObstacle, isOnUart } from "../baud-change";
import type { Target } from "../target";
import { replyTo } from "../command-outcome";
import { STORED_LAYERS } from "./layers";
import { dryRunOf, type Action, type DryRun } from "./request";
import { storageFrame, store } from "./save";

/** Restarts the GNSS part only, so that ports and the settings in RAM stay as they are. */
const GNSS_ONLY = 2;
const HARDWARE = 0;
const RESETS = {
  hot: { navBbrMask: 0, resetMode: GNSS_ONLY },
  warm: { navBbrMask: 1, resetMode: GNSS_ONLY },
  cold: { navBbrMask: 0xffff, resetMode: GNSS_ONLY },
  factory: { navBbrMask: 0xffff, resetMode: HARDWARE },
};
const KINDS = ["hot", "warm", "cold", "factory"] as const;

/** An answer sooner than this may come from a receiver that has yet to go down. */
const GOING_DOWN_MS = 500;
const POLL_MS = 700;
const RETURN_MS = 20_000;
/** The factory rates of all generations. */
const FACTORY_RATES = BAUD_RATES.slice(0, 3);

export interface ResetResult {
  reset: (typeof KINDS)[number];
  /** The rate at which the receiver answers now, on a UART. */
  baud?: number;
}

/** Polls at each of `rates` in turn, or as the link stands if there are none. */
async function comesBack({ receiver }: Target, rates: number[]): Promise<boolean> {
  const deadline = performance.now() + RETURN_MS;
  await sleep(GOING_DOWN_MS);
  for (let turn = 1; performance.now() < deadline;) {
    const { result } = await receiver.commands.send({
      frame: VERSION_POLL,
      expect: "answer",
      timeoutMs: POLL_MS,
    });
    if (result === "answered") return true;
    // A link that is down is reconnecting, or searching for the rate by itself.
    if (result !== "timeout") await sleep(POLL_MS / 4);
    else if (rates.length > 0) await receiver.setBaud(rates[turn++ % rates.length]).catch(() => undefined);
  }
  return false;
}

async function clearStored(target: Target, force: boolean | undefined): Promise<void> {
  if (baudObstacle(target) && !force) {
    throw new GnssError(
      "WOULD_CUT_LINK",
      `A factory reset may change the baud rate, which ${target.receiver.options.transport.label} cannot follow. Use a direct connection, or set msg.force.`,
    );
  }
  if ((await store(target, "clearMask", STORED_LAYERS)) || (await store(target, "clearMask", ["bbr"])))
    return;
  throw new GnssError(
    "REFUSED",
    "The receiver refused to clear its stored configuration, and was not reset. Check that it is not locked.",
  );
}

export const reset: Action<ResetResult | DryRun> = ({ payload, dryRun, force }) => {
  const kind = choice(undefined, KINDS)(payload, "payload");
  if (kind === undefined) throw badSetting("payload", payload, `one of ${KINDS.join(", ")}`);
  const frame = encodeUbx("CFG-RST", RESETS[kind]);
  const isFactory = kind === "factory";
  return async (target) => {
    if (dryRun) return dryRunOf(isFactory ? [storageFrame("clearMask", STORED_LAYERS), frame] : [frame]);
    const { receiver } = target;
    const uartBaud = () => (isOnUart(target) ? receiver.baud : undefined);
    const before = uartBaud();
    if (isFactory) await clearStored(target, force);
    await replyTo(receiver, { frame, expect: "none" }, "the reset");
    const rates = isFactory && before !== undefined ? [...new Set([before, ...FACTORY_RATES])] : [];
    if (await comesBack(target, rates)) return known({ reset: kind, baud: uartBaud() });
    throw new GnssError(
      "TIMEOUT",
      `The receiver did not answer within ${RETURN_MS / 1000} s of its ${kind} reset. Check its power and its port, and set the baud rate to auto.`,
    );
  };
};
