import type { Protocol } from "../protocol/frame";
import { GPS_EPOCH_MS } from "../protocol/gps-time";
import { encodeUbx } from "../protocol/ubx/encode";
import type { Memory } from "./config/memory";
import { rateKey } from "./config/settings";
import type { Motion } from "./motion";
import { nmeaOutput } from "./nmea-output";
import { isPackedOutput, packedOutput } from "./packed-output";
import { configuredScene } from "./reception";
import { rtcmOutput } from "./rtcm-output";
import { statusOutput, type Status } from "./status-output";
import { SubframeSchedule } from "./subframe-schedule";
import { TimeMode } from "./time-mode";
import { hasUbxOutput, ubxOutput } from "./ubx-output";

/** It comes as the satellites send it, and cannot be polled. */
const SUBFRAMES = "RXM-SFRBX";
const END_OF_EPOCH = "NAV-EOE";

/** Whether the messages can hold the date. A computer without a battery clock starts in 1970. */
export function canSimulate(utcMs: number): boolean {
  return utcMs >= GPS_EPOCH_MS && utcMs < Date.UTC(2080, 0);
}

function protocolOf(name: string): Protocol {
  if (name.startsWith("RTCM3-")) return "rtcm3";
  return name.includes("-") && !name.startsWith("PUBX-") ? "ubx" : "nmea";
}

function placeInEpoch(name: string): number {
  return name === END_OF_EPOCH ? 3 : ["ubx", "nmea", "rtcm3"].indexOf(protocolOf(name));
}

/** The part of a receiver that navigates and reports, from one start to the next. */
export class Engine {
  isStopped = false;
  private readonly timeMode = new TimeMode();
  private subframes = new SubframeSchedule();
  private startedAt?: number;

  constructor(
    private readonly memory: Memory,
    private readonly motion: Motion,
  ) {
    memory.onChange = (changes) => {
      // Whoever asks for subframes gets the ephemerides at once, even if they were on.
      if (changes.has(rateKey(SUBFRAMES, memory.port))) this.subframes = new SubframeSchedule();
    };
    this.followSettings();
  }

  followSettings(): void {
    this.timeMode.follow(this.memory.ram);
  }

  epoch(utcMs: number): Buffer[] {
    if (this.isStopped || !canSimulate(utcMs)) return [];
    const { ram, model, port } = this.memory;
    this.timeMode.advance(utcMs, ram);
    const status = this.statusAt(utcMs);
    const protocols = ram.protocolsOn(port, "OUT");
    const count = Math.round(utcMs / ram.periodMs);
    // TIM-TP announces the next pulse, so it comes once a second at most.
    const announcesPulse = ram.isOn(`TP-${model.pulse ?? "TP1"}_ENA`) && utcMs % 1000 < ram.periodMs;
    return model.messages
      .filter((name) => count % ram.rateOf(name, port) === 0 && protocols.includes(protocolOf(name)))
      .filter((name) => name !== "TIM-TP" || announcesPulse)
      .sort((a, b) => placeInEpoch(a) - placeInEpoch(b))
      .flatMap((name) => this.output(name, status));
  }

  poll(name: string, utcMs: number): Buffer[] {
    const { model, ram } = this.memory;
    if (name === "MON-VER") return [encodeUbx(name, model.version)];
    const exists = name === "MON-GNSS" ? model.generation > 7 : model.messages.includes(name);
    if (!exists || name === SUBFRAMES || name === END_OF_EPOCH) return [];
    // A poll gives the latest solution. One of its own moment would look like an extra epoch.
    const latest = utcMs - (utcMs % ram.periodMs);
    return canSimulate(latest) ? this.output(name, this.statusAt(latest)) : [];
  }

  private statusAt(utcMs: number): Status {
    const { ram: settings, model, port } = this.memory;
    this.startedAt = Math.min(this.startedAt ?? utcMs, utcMs);
    const base = this.timeMode.position(settings);
    const scene = configuredScene(utcMs, settings, this.motion, base);
    return {
      scene,
      settings,
      model,
      port,
      base,
      survey: this.timeMode.survey,
      uptimeMs: utcMs - this.startedAt,
    };
  }

  private output(name: string, status: Status): Buffer[] {
    const { scene, model, settings } = status;
    if (name === SUBFRAMES) return this.subframes.due(scene);
    if (protocolOf(name) === "rtcm3") return rtcmOutput(name, status);
    if (protocolOf(name) === "nmea")
      return nmeaOutput(name, scene, { version: settings.get("NMEA-PROTVER"), systems: settings.systems });
    if (isPackedOutput(name)) return packedOutput(name, scene);
    return hasUbxOutput(name) ? [ubxOutput(name, scene, model.generation)] : statusOutput(name, status);
  }
}
