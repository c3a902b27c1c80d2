import { EphemerisStore } from "../../src";
import type { Signal } from "../../src/measx/measurement";
import { splitFrames } from "../../src/protocol/framing/framer";
import { calendarToUtc } from "../../src/protocol/gps-time";
import { readUbx } from "../../src/protocol/ubx/decode";
import { capture } from "../measure";

/** One MEASX frame's signals, with when and where it was measured. */
export interface KnownEpoch {
  signals: Signal[];
  utc: number;
  lat: number;
  lon: number;
  height: number;
  /** Of sea level above the ellipsoid, where the receiver told it. */
  geoidHeight?: number;
}

export interface Recording {
  store: EphemerisStore;
  epochs: KnownEpoch[];
}

/** These have an independent truth, and their ephemerides in files. */
const TRACKERS = {
  "city-car": ["trackers/city-car.gps.nav.gz", "trackers/city-car.beidou.nav.gz"],
  "phone-duty-cycled": ["trackers/phone-duty-cycled.nav.gz"],
  "station-day": ["rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz"],
};

export type RecordingName = keyof typeof TRACKERS | "open-sky-cold-start" | "city-walk";

function tracker(name: keyof typeof TRACKERS): Recording {
  const store = new EphemerisStore();
  for (const file of TRACKERS[name]) store.addRinex(capture(file));
  const rows = capture(`trackers/${name}.truth.csv`).toString().trim().split("\n").slice(1);
  const epochs = splitFrames(capture(`trackers/${name}.ubx`)).map((frame, index) => {
    const [time, ...place] = rows[index].split(",");
    const [lat, lon, height] = place.map(Number);
    return { signals: readUbx(frame, "RXM-MEASX")?.svs ?? [], utc: Date.parse(time), lat, lon, height };
  });
  return { store, epochs };
}

/** The truth is the receiver's own fix, and the ephemerides are its RXM-SFRBX. */
function receiverLog(name: string): Recording {
  const frames = splitFrames(capture(`measx/${name}.ubx`));
  const store = new EphemerisStore();
  const fixes = new Map<number, Omit<KnownEpoch, "signals">>();
  for (const frame of frames) {
    store.addMessage(frame);
    const pvt = readUbx(frame, "NAV-PVT");
    const utc = pvt?.fixType === 3 ? calendarToUtc(pvt) : undefined;
    if (pvt && utc !== undefined)
      fixes.set(Math.round(pvt.iTOW / 100), {
        utc,
        lat: pvt.lat,
        lon: pvt.lon,
        height: pvt.height / 1000,
        geoidHeight: (pvt.height - pvt.hMSL) / 1000,
      });
  }
  const epochs = frames.flatMap((frame) => {
    const measx = readUbx(frame, "RXM-MEASX");
    const fix = measx && fixes.get(Math.round(measx.gpsTOW / 100));
    return measx && fix ? { ...fix, signals: measx.svs } : [];
  });
  return { store, epochs };
}

const loaded = new Map<RecordingName, Recording>();

export function recording(name: RecordingName): Recording {
  const found =
    loaded.get(name) ?? (name in TRACKERS ? tracker(name as keyof typeof TRACKERS) : receiverLog(name));
  loaded.set(name, found);
  return found;
}
