import { GNSS_ID, SYSTEMS } from "../../protocol/systems";
import type { DesiredSettings } from "../desired-settings";
import type { Setting } from "./setting";
import { noted, type Change, type CurrentSettings } from "./current-settings";
import { readSystemKeys, setSystemKeys, type Choice } from "./signals";

const FIRST_PROTOCOL_WITH_SIGNAL_MASK = 15;
const USUAL_CHANNELS = 8;
const NMEA_4_1 = 0x41;

/** The M8's manual asks for a save and a restart here, and nothing is saved unless the user asks. */
const GALILEO_NOTE =
  'This generation may track Galileo only after a restart. Use the action "save", then switch it off and on.';
const NMEA_NOTE =
  "The receiver is set to NMEA 4.1, because older versions can hide Galileo and BeiDou satellites. RMC, GSA and GSV get one more field.";

/** Which systems are in use. Those that the receiver does not have are absent. */
export async function readSystems(view: CurrentSettings): Promise<Choice> {
  if (view.hasKeys) return readSystemKeys(view);
  const blocks = (await view.message("CFG-GNSS"))?.blocks;
  if (!blocks) return { GPS: true };
  return Object.fromEntries(blocks.map(({ gnssId, flags }) => [SYSTEMS[gnssId], flags.enable]));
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
  if (view.hasKeys)
    return setSystemKeys(view, Object.fromEntries(changing.map((system) => [system, wanted[system]])), lack);
  const changes = await view.edit("CFG-GNSS", [], lack, ({ blocks }) => {
    for (const system of changing) {
      const block = blocks.find(({ gnssId }) => gnssId === GNSS_ID[system]);
      if (!block) continue;
      block.flags.enable = !block.flags.enable;
      if (!block.flags.enable) continue;
      block.maxTrkCh ||= USUAL_CHANNELS;
      if (view.protocolVersion >= FIRST_PROTOCOL_WITH_SIGNAL_MASK) block.flags.sigCfgMask ||= 1;
    }
  });
  return wanted.Galileo && !present.Galileo ? noted(changes, GALILEO_NOTE) : changes;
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

/** An M8 comes with NMEA 4.0. Receivers with keys come with 4.1 or later. */
async function raiseNmeaVersion(view: CurrentSettings, wanted: Choice): Promise<Change[]> {
  const inUse = await readSystems(view);
  const isNeeded = (["Galileo", "BeiDou"] as const).some((system) => wanted[system] && inUse[system]);
  if (!isNeeded || !(await view.message("CFG-NMEA"))) return [];
  const changes = await view.edit("CFG-NMEA", [], "has no choice of NMEA version", (fields) => {
    fields.nmeaVersion = Math.max(fields.nmeaVersion, NMEA_4_1);
  });
  return noted(changes, NMEA_NOTE);
}

/** The known rule that the combination breaks, if any. */
function brokenRule(
  { GPS, Galileo, GLONASS, BeiDou, QZSS }: Choice,
  view: CurrentSettings,
): string | undefined {
  const { generation } = view.target.identity;
  const isM8 = generation === "u-blox M8";
  if (isM8 && GLONASS && BeiDou && (GPS || Galileo)) return "leave out GLONASS or BeiDou";
  if (!isM8 && !view.hasKeys && GPS && GLONASS) return "choose GPS or GLONASS";
  if (!isM8 && QZSS && !GPS) return "QZSS needs GPS";
  if (generation === "u-blox 10" && GPS && Galileo && GLONASS && BeiDou) return "leave one out";
  return undefined;
}

export function systemSettings(
  { constellations, sbas }: DesiredSettings,
  actual: CurrentSettings,
): Setting[] {
  const settings: Setting[] = [];
  if (constellations) {
    const wanted: Choice = Object.fromEntries(
      SYSTEMS.map((system) => [system, constellations.includes(system)]),
    );
    // SBAS corrects GPS, so it goes off with GPS unless it is asked for. With GLONASS alone, keys refuse it.
    if (wanted.GPS || (sbas && (!actual.hasKeys || wanted.Galileo || wanted.BeiDou))) delete wanted.SBAS;
    const rule = brokenRule(wanted, actual);
    const step = { name: "constellations", value: constellations };
    settings.push({
      ...step,
      stage: "systems",
      affectsLoad: true,
      rejection: `cannot use this combination of systems (${constellations.join(", ")})${rule ? `; ${rule}` : ""}`,
      plan: (view) => setSystems(view, wanted),
    });
    if (!actual.hasKeys) {
      settings.push({
        ...step,
        stage: "tune",
        rejection: "uses these systems but does not take NMEA 4.1, so its sentences may hide some of them",
        plan: (view) => raiseNmeaVersion(view, wanted),
      });
    }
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
