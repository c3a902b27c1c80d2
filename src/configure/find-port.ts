import { readUbx } from "../protocol/ubx/decode";
import { encodeUbx } from "../protocol/ubx/encode";
import { PORTS, type Port } from "../protocol/ubx/keys/message-rates";
import { outcomeOf } from "./command-outcome";
import { CurrentSettings } from "./settings/current-settings";
import { readPeriodMs } from "./settings/navigation";
import type { Target } from "./target";

const FIRST_PROTOCOL_WITHOUT_CFG_PRT = 50;
const ANSWER_MS = 2500;
const LONGEST_EPOCH_MS = 65_000;

/** The receiver's end of the link. Undefined if it does not tell. */
export async function findPort(target: Target): Promise<Port | undefined> {
  const { receiver, identity } = target;
  if (receiver.options.transport.i2cAddress !== undefined) return "I2C";
  const ask = (name: string, options: { retries?: number; timeoutMs?: number }) =>
    outcomeOf(receiver, { frame: encodeUbx(name), expect: "answer", ...options }, `the poll of ${name}`);

  // The M10 and F10 answer this too, although their manuals leave it out. Their MON-COMMS names no port.
  const hasCfgPrt = (identity.protocolVersion ?? 0) < FIRST_PROTOCOL_WITHOUT_CFG_PRT;
  if (hasCfgPrt) {
    const { answer } = await ask("CFG-PRT", { retries: 2 });
    const settings = answer && readUbx(answer, "CFG-PRT");
    if (settings) return PORTS.at(settings.portID);
  }
  if (identity.configuration !== "keys") return undefined;

  // The answer comes with the next epoch.
  const epochMs = hasCfgPrt ? 0 : await readPeriodMs(new CurrentSettings(target));
  const timeoutMs = Math.min(epochMs, LONGEST_EPOCH_MS) + ANSWER_MS;
  const { answer } = await ask("MON-COMMS", { retries: 1, timeoutMs });
  const outputPort = answer && readUbx(answer, "MON-COMMS")?.txErrors.outputPort;
  return outputPort ? PORTS.at(outputPort - 1) : undefined;
}
