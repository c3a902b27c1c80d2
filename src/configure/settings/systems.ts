import { GNSS_ID, SYSTEMS, type System } from "../../protocol/systems";
import type { DesiredSettings } from "../desired-settings";
import type { Setting } from "./setting";
import type { Change, CurrentSettings } from "./current-settings";

type Choice = Partial<Record<System, boolean>>;

/** The parts of the CFG-SIGNAL names. The `usual` signals go on with a system that has none on. */
const SIGNALS: Record<System, { prefix: string; usual: string[]; others: string[] }> = {
  GPS: { prefix: "GPS", usual: ["L1CA", "L2C"], others: ["L5"] },
  SBAS: { prefix: "SBAS", usual: ["L1CA"], others: [] },
  Galileo: { prefix: "GAL", usual: ["E1", "E5B"], others: ["E5A", "E6"] },
  BeiDou: { prefix: "BDS", usual: ["B1", "B2"], others: ["B1C", "B2A", "B3"] },
  IMES: { prefix: "IMES", usual: ["L1"], others: [] },
  QZSS: { prefix: "QZSS", usual: ["L1CA", "L2C"], others: ["L1S", "L5"] },
  GLONASS: { prefix: "GLO", usual: ["L1", "L2"], others: [] },
  NavIC: { prefix: "NAVIC", usual: ["L5"], others: [] },
};
const FIRST_PROTOCOL_WITH_SIGNAL_MASK = 15;
const USUAL_CHANNELS = 8;

function keysOf(system: System): { main: string; usual: string[]; signals: string[] } {
  const { prefix, usual, others } = SIGNALS[system];
  const key = (signal: string) => `CFG-SIGNAL-${prefix}_${signal}_ENA`;
  return { main: `CFG-SIGNAL-${prefix}_ENA`, usual: usual.map(key), signals: [...usual, ...others].map(key) };
}

function readSignalKeys(view: CurrentSettings) {
  return view.keysOfGroup(SYSTEMS.map(keysOf).flatMap(({ main, signals }) => [main, ...signals]));
}

/** Which systems are in use. Those that the receiver does not have are absent. */
export async function readSystems(view: CurrentSettings): Promise<Choice> {
  if (!view.hasKeys) {
    const blocks = (await view.message("CFG-GNSS"))?.blocks;
    if (!blocks) return { GPS: true };
    return Object.fromEntries(blocks.map(({ gnssId, flags }) => [SYSTEMS[gnssId], flags.enable]));
  }
  const values = await readSignalKeys(view);
  const choice: Choice = {};
  for (const system of SYSTEMS) {
    const { main, signals } = keysOf(system);
    if (values[main] !== undefined) choice[system] = values[main] === 1 && signals.some((key) => values[key]);
  }
  return choice;
}

async function setSystems(view: CurrentSettings, wanted: Choice): Promise<Change[]> {
  const present = await readSystems(view);
  const absent = SYSTEMS.filter((system) => wanted[system] && present[system] === undefined);
  if (absent.length > 0) throw view.refusal(`does not receive ${absent.join(" or ")}`);
  const changing = SYSTEMS.filter(
    (system) => system in wanted && wanted[system] !== (present[system] ?? false),
  );
  if (changing.length === 0) return [];
  const lack = "has no choice of systems";
  if (!view.hasKeys) {
    return view.edit("CFG-GNSS", [], lack, ({ blocks }) => {
      for (const system of changing) {
        const block = blocks.find(({ gnssId }) => gnssId === GNSS_ID[system]);
        if (!block) continue;
        block.flags.enable = !block.flags.enable;
        if (!block.flags.enable) continue;
        block.maxTrkCh ||= USUAL_CHANNELS;
        if (view.protocolVersion >= FIRST_PROTOCOL_WITH_SIGNAL_MASK) block.flags.sigCfgMask ||= 1;
      }
    });
  }
  const values = await readSignalKeys(view);
  const keys: Record<string, boolean | undefined> = {};
  for (const system of changing) {
    const { main, usual, signals } = keysOf(system);
    keys[main] = wanted[system];
    if (wanted[system] && !signals.some((key) => values[key]))
      for (const key of usual) if (values[key] !== undefined) keys[key] = true;
  }
  return view.setKeys(keys, lack);
}

/** The older generations have a second switch, and u-blox 6 has only that one. */
async function setSbas(view: CurrentSettings, isOn: boolean): Promise<Change[]> {
  if (view.hasKeys || !(await view.message("CFG-SBAS"))) return setSystems(view, { SBAS: isOn });
  const isSystem = (await readSystems(view)).SBAS !== undefined;
  const system = isSystem ? await setSystems(view, { SBAS: isOn }) : [];
  if (isSystem && !isOn) return system;
  const use = await view.edit("CFG-SBAS", [], "does not receive SBAS", ({ mode }) => (mode.enabled = isOn));
  return [...use, ...system];
}

/** The M8's manual asks for a save and a restart here, and nothing is saved unless the user asks. */
export async function galileoCaveat(
  present: CurrentSettings,
  future: CurrentSettings,
): Promise<string | undefined> {
  if (present.hasKeys || (await readSystems(present)).Galileo || !(await readSystems(future)).Galileo)
    return undefined;
  return 'This generation may track Galileo only after a restart. Use the action "save", then switch it off and on.';
}

export function systemSettings({ constellations, sbas }: DesiredSettings): Setting[] {
  const settings: Setting[] = [];
  if (constellations) {
    const wanted: Choice = Object.fromEntries(
      SYSTEMS.map((system) => [system, constellations.includes(system)]),
    );
    // SBAS corrects GPS, and receivers refuse it alone.
    if (wanted.GPS || sbas) delete wanted.SBAS;
    settings.push({
      name: "constellations",
      value: constellations,
      stage: "systems",
      affectsLoad: true,
      rejection: `cannot use this combination of systems (${constellations.join(", ")})`,
      plan: (view) => setSystems(view, wanted),
    });
  }
  if (sbas !== undefined) {
    settings.push({
      name: "sbas",
      value: sbas,
      stage: "systems",
      rejection: `cannot switch SBAS ${sbas ? "on" : "off"} with the systems in use`,
      plan: (view) => setSbas(view, sbas),
    });
  }
  return settings;
}
