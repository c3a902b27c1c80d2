import { PORTS } from "../../protocol/ubx/keys/message-rates";
import { findOutputMessage } from "../../protocol/ubx/output-messages";
import { GNSS, type Gnss, type Model } from "../models";
import { withEcefPosition } from "../time-mode";
import type { Memory } from "./memory";
import { noticesView, portView, ratesView } from "./port-views";
import { rateKey, SIGNALS, type Values } from "./settings";
import { STORED_MESSAGES, type Command, type Outcome } from "./stored-messages";
import { flag, show, take, unsigned, type View } from "./view";
import { plainViews, timePulseView } from "./views";

const NO_PRESET = 0xff;
const INTERVAL_PRESET = 2;
/** The update periods of the presets of CFG-PMS that track in cycles. */
const CYCLIC_PRESETS: Partial<Record<number, number>> = { 3: 1000, 4: 500, 5: 250 };

function pollOrSet(view: View | undefined, isPoll: boolean, payload: Buffer, { ram }: Memory): Outcome {
  if (!view) return undefined;
  if (isPoll) return show(view, ram);
  return payload.length === view.size ? take(view, payload) : undefined;
}

function takeBlocks(
  bytes: Buffer,
  size: number,
  viewOf: (first: number) => View | undefined,
): Values | undefined {
  if (bytes.length === 0 || bytes.length % size !== 0) return undefined;
  const all: Values = new Map();
  for (let at = 0; at < bytes.length; at += size) {
    const view = viewOf(bytes[at]);
    const values = view && take(view, bytes.subarray(at, at + size));
    if (!values) return undefined;
    for (const [name, value] of values) all.set(name, value);
  }
  return all;
}

/** One block of CFG-GNSS. A u-blox 7 has no mask of signals. */
function systemView(gnss: Gnss, { generation }: Model): View {
  const signals = Object.entries(SIGNALS[gnss]).filter(
    ([signal, bit]) =>
      generation > 7 && !/^(B1C|L5|E5A|E6|B2A|B3)$/.test(signal) && (generation > 8 || bit < 4),
  );
  return {
    size: 8,
    fixed: `0${GNSS.indexOf(gnss)}`,
    bindings: [
      unsigned(`OLDGNSS-${gnss}_MIN`, 1),
      unsigned(`OLDGNSS-${gnss}_MAX`, 2),
      flag(`SIGNAL-${gnss}_ENA`, 4, 0),
      ...signals.map(([signal, bit]) => flag(`SIGNAL-${gnss}_${signal}_ENA`, 6, bit)),
    ],
  };
}

const SPECIAL: Partial<Record<string, Command>> = {
  ...STORED_MESSAGES,
  PRT(payload, memory) {
    const port = payload.length === 0 ? memory.port : PORTS.at(payload[0]);
    const view = port && memory.model.ports.includes(port) ? portView(port, memory.model) : undefined;
    return pollOrSet(view, payload.length <= 1, payload, memory);
  },
  MSG(payload, memory) {
    const name = memory.model.messages.find((candidate) => {
      const message = findOutputMessage(candidate);
      return message?.classId === payload[0] && message.id === payload[1];
    });
    if (name === undefined) return undefined;
    if (payload.length === 3) return new Map([[rateKey(name, memory.port), payload[2]]]);
    return pollOrSet(
      ratesView(name, payload.subarray(0, 2), memory.model),
      payload.length === 2,
      payload,
      memory,
    );
  },
  INF(payload, memory) {
    if (payload.length === 1) return pollOrSet(noticesView(payload[0], memory.model), true, payload, memory);
    return takeBlocks(payload, 10, (protocolId) => noticesView(protocolId, memory.model));
  },
  TP5(payload, memory) {
    const [index = 0, version = 0] = payload;
    const exists = index < (memory.model.generation === 9 ? 1 : 2) && version <= 1;
    return pollOrSet(
      exists ? timePulseView(index, memory.model) : undefined,
      payload.length <= 1,
      payload,
      memory,
    );
  },
  GNSS(payload, { model, ram }) {
    if (payload.length === 0) {
      const blocks = model.systems.map((gnss) => show(systemView(gnss, model), ram));
      return Buffer.concat([Buffer.of(0, model.channels, model.channels, blocks.length), ...blocks]);
    }
    const [version, , inUse, count] = payload;
    if (version !== 0 || payload.length !== 4 + count * 8) return undefined;
    if (model.generation < 9 && inUse > model.channels && inUse !== 0xff) return undefined;
    const values = takeBlocks(payload.subarray(4), 8, (gnssId) =>
      model.systems.includes(GNSS[gnssId]) ? systemView(GNSS[gnssId], model) : undefined,
    );
    const next = values && ram.with(values);
    const lacksSignal = (gnss: Gnss) => next?.isOn(`SIGNAL-${gnss}_ENA`) && !next.systems.includes(gnss);
    return model.systems.some(lacksSignal) ? undefined : values;
  },
};

/** The forms that a receiver takes, for messages that have a version or more than one length. */
function isKnownForm(name: string, payload: Buffer, view: View, { generation }: Model): boolean {
  const [version] = payload;
  const { length } = payload;
  switch (name) {
    case "NMEA":
      return [4, 12, 20].includes(length) && length <= view.size;
    case "PM2":
      return (version === 1 && length === 44) || (version === 2 && length === 48 && generation > 7);
    case "NAVX5":
      return length === view.size && (version === 0 || (version === 2 && generation > 7));
    default:
      return length === view.size && (version === 0 || !["TMODE3", "PMS", "ODO"].includes(name));
  }
}

/** A preset of CFG-PMS is shorthand for CFG-RXM and CFG-PM2. */
function withPreset(values: Values): Values | undefined {
  const [preset, period, onTime] = ["", "_PERIOD_S", "_ON_S"].map((item) =>
    Number(values.get(`OLDPM-PRESET${item}`)),
  );
  const cycleMs = CYCLIC_PRESETS[preset];
  values.set("OLDPM-LPMODE", preset < INTERVAL_PRESET ? 0 : 1);
  if (preset < INTERVAL_PRESET) return values;
  if (cycleMs) return values.set("OLDPM-CYCLIC", 1).set("OLDPM-UPDATE_MS", cycleMs);
  if (preset !== INTERVAL_PRESET || period <= onTime) return undefined;
  return values
    .set("OLDPM-CYCLIC", 0)
    .set("OLDPM-UPDATE_MS", period * 1000)
    .set("OLDPM-ON_S", onTime);
}

function plain(name: string, payload: Buffer, { model, ram }: Memory): Outcome {
  const view = plainViews(model)[name];
  if (!view || payload.length === 0) return view && show(view, ram);
  const values = isKnownForm(name, payload, view, model) ? take(view, payload) : undefined;
  if (!values) return undefined;
  if (name === "PMS") return withPreset(values);
  if (name === "TMODE2") return withEcefPosition(values);
  if (name === "SBAS" && !model.systems.includes("SBAS") && values.get("SIGNAL-SBAS_ENA")) return undefined;
  const leavesPreset = /^(RXM|PM2)$/.test(name) && [...values].some(([key, value]) => ram.get(key) !== value);
  return leavesPreset ? values.set("OLDPM-PRESET", NO_PRESET) : values;
}

/** Carries out the older message `CFG-<name>`. Gives the payload that answers a poll, or whether it took. */
export function legacyCommand(name: string, payload: Buffer, memory: Memory): Buffer | boolean {
  if (!memory.model.legacy.includes(name)) return false;
  const special = SPECIAL[name];
  const outcome = special ? special(payload, memory) : plain(name, payload, memory);
  return outcome instanceof Map ? memory.change(outcome) : (outcome ?? false);
}

/** CFG-CFG clears, saves and loads, in that order. */
export function storageCommand(payload: Buffer, memory: Memory): boolean {
  if (payload.length !== 12 && payload.length !== 13) return false;
  const [clear, save, load] = [0, 4, 8].map((at) => payload.readUInt32LE(at));
  const devices = payload.at(12) ?? 0b11;
  // Flash is inside the module (bit 1) or on its SPI bus (bit 4).
  for (const [store, bits] of [
    ["bbr", 0b1],
    ["flash", 0b10010],
  ] as const) {
    if ((devices & bits) === 0) continue;
    memory.clear(store, clear);
    memory.save(store, save);
  }
  if (load !== 0) memory.load(load);
  return true;
}
