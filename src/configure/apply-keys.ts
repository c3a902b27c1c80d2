import { isDeepStrictEqual } from "node:util";
import { asGnssError } from "../common/errors";
import { get, set } from "./actions/keys";
import type { ApplyReport, SettingReport } from "./apply";
import type { Target } from "./target";

/** Sets keys in RAM, all or none, and adds what became of them to the report of an `apply`. */
export async function applyKeys(
  target: Target,
  keys: Record<string, unknown>,
  report: ApplyReport,
  dryRun: boolean,
): Promise<ApplyReport> {
  if (Object.keys(keys).length === 0) return report;
  const adding = (settings: SettingReport[]) => ({ ...report, settings: [...report.settings, ...settings] });
  try {
    const before = await get({ payload: Object.keys(keys) })(target);
    const done = await set({ payload: keys, dryRun })(target);
    if ("dryRun" in done) {
      const frames = done.frames.map((hex) => ({ name: "CFG-VALSET", bytes: Buffer.from(hex, "hex") }));
      const commands = [...(report.commands ?? []), ...frames];
      return { ...adding([{ name: "keys", value: keys, result: "planned" }]), commands };
    }
    return adding(
      Object.entries(done.values ?? {}).map(([key, value]) => ({
        name: `keys.${key}`,
        value,
        result: isDeepStrictEqual(before[key], value) ? "unchanged" : "changed",
      })),
    );
  } catch (cause) {
    const { code, message } = asGnssError(cause);
    if (code === "TIMEOUT" || code === "LINK_DOWN") throw cause;
    return adding([{ name: "keys", value: keys, result: "refused", reason: message }]);
  }
}
