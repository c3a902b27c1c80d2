// The CFG-SIGNAL keys: which signals a system needs, on which receiver.
import { SYSTEMS, type System } from "../../protocol/systems";
import { noted, type Change, type CurrentSettings, type KeyNumbers } from "./current-settings";

/** Which systems are in use. Those that the receiver does not have are absent. */
export type Choice = Partial<Record<System, boolean>>;

/** The parts of the key names. Within a band, the signal of the older receivers comes first. */
const SIGNALS: Record<System, { prefix: string; bands: string[][]; others: string[] }> = {
  GPS: { prefix: "GPS", bands: [["L1CA"], ["L2C", "L5"]], others: [] },
  SBAS: { prefix: "SBAS", bands: [["L1CA"]], others: [] },
  Galileo: { prefix: "GAL", bands: [["E1"], ["E5B", "E5A"]], others: ["E6"] },
  // prettier-ignore
  BeiDou: { prefix: "BDS", bands: [["B1", "B1C"], ["B2", "B2A"]], others: ["B3"] },
  IMES: { prefix: "IMES", bands: [["L1"]], others: [] },
  QZSS: { prefix: "QZSS", bands: [["L1CA"], ["L2C", "L5"]], others: ["L1S"] },
  GLONASS: { prefix: "GLO", bands: [["L1"], ["L2"]], others: [] },
  NavIC: { prefix: "NAVIC", bands: [["L5"]], others: [] },
};
/** The F10 and the X20 have keys for the older signals too, but need not receive them. */
const FIRST_PROTOCOL_WITH_NEWER_SIGNALS = 40;
/** The X20 takes a system on its first band alone. The others want both of their bands. */
const FIRST_ALL_BAND_PROTOCOL = 50;
const ALL_BAND_EXTRAS = ["L2C", "E6", "B3"];

const B1C_NOTE = "This receiver cannot use BeiDou's B1I signal beside GLONASS or B1C, so BeiDou uses B1C.";

const systemKey = (system: System) => `CFG-SIGNAL-${SIGNALS[system].prefix}_ENA`;
const signalKey = (system: System, signal: string) => `CFG-SIGNAL-${SIGNALS[system].prefix}_${signal}_ENA`;
const signalsOf = (system: System) => [...SIGNALS[system].bands.flat(), ...SIGNALS[system].others];

function readSignalKeys(view: CurrentSettings): Promise<KeyNumbers> {
  return view.keysOfGroup(
    SYSTEMS.flatMap((system) => [
      systemKey(system),
      ...signalsOf(system).map((name) => signalKey(system, name)),
    ]),
  );
}

export async function readSystemKeys(view: CurrentSettings): Promise<Choice> {
  const values = await readSignalKeys(view);
  const choice: Choice = {};
  for (const system of SYSTEMS) {
    const main = values[systemKey(system)];
    if (main !== undefined)
      choice[system] = main === 1 && signalsOf(system).some((name) => values[signalKey(system, name)]);
  }
  return choice;
}

/** The signals that must go on with a system. Those that are on already stay. */
function missingSignals(system: System, values: KeyNumbers, protocolVersion: number): string[] {
  const exists = (name: string) => values[signalKey(system, name)] !== undefined;
  const isOn = (name: string) => values[signalKey(system, name)] === 1;
  const fill = (band: string[]): string[] => {
    if (band.some(isOn)) return [];
    const known = band.filter(exists);
    return protocolVersion >= FIRST_PROTOCOL_WITH_NEWER_SIGNALS ? known.slice(-1) : known.slice(0, 1);
  };
  const [{ bands }, signals] = [SIGNALS[system], signalsOf(system)];
  if (protocolVersion < FIRST_ALL_BAND_PROTOCOL) return bands.flatMap(fill);
  if (signals.some(isOn)) return fill(bands[0]);
  return [
    ...bands.flatMap(fill),
    ...signals.filter((name) => ALL_BAND_EXTRAS.includes(name) && exists(name)),
  ];
}

/** Switches the systems of `changing`, in one command, since a receiver judges the whole combination. */
export async function setSystemKeys(
  view: CurrentSettings,
  changing: Choice,
  lack: string,
): Promise<Change[]> {
  const values = await readSignalKeys(view);
  const keys: KeyNumbers = {};
  for (const system of SYSTEMS.filter((name) => name in changing)) {
    keys[systemKey(system)] = Number(changing[system]);
    if (!changing[system]) continue;
    for (const name of missingSignals(system, values, view.protocolVersion))
      keys[signalKey(system, name)] = 1;
  }
  const [systems, after] = [
    { ...(await readSystemKeys(view)), ...changing },
    { ...values, ...keys },
  ];
  const [b1i, b1c] = ["B1", "B1C"].map((name) => signalKey("BeiDou", name));
  const hasClash =
    view.target.identity.generation === "u-blox 10" &&
    systems.BeiDou &&
    after[b1i] === 1 &&
    (systems.GLONASS === true || after[b1c] === 1);
  if (!hasClash) return view.setKeys(keys, lack);
  return noted(await view.setKeys({ ...keys, [b1i]: 0, [b1c]: 1 }, lack), B1C_NOTE);
}
