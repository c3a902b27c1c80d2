import type { Position, SatelliteView } from "../fix/position";
import { sampler, type Sample } from "../metrics/text-format";
import { ReportInterval } from "./report-interval";

const MAX_LABELLED = 32;
const FRESH_MS = 5000;
const FORGET_MS = 24 * 3_600_000;
const MODES: Position["mode"][] = ["none", "2d", "3d", "dead-reckoning", "time-only"];

interface Latest {
  position: Position;
  isLive: boolean;
  at: number;
  pace: ReportInterval;
}

type Sampler = ReturnType<typeof sampler>;

function fixSamples(sample: Sampler, position: Position): Sample[] {
  const { valid, mode, rtk, lat, lon, alt, speed, accuracy, accuracyVertical, hdop, pdop } = position;
  return [
    sample("fix_valid", "1 if the receiver has a position.", valid),
    ...MODES.map((each) =>
      sample("fix_mode", "1 for the present kind of fix.", each === mode, { mode: each }),
    ),
    ...["float", "fixed"].map((each) =>
      sample("fix_rtk", "1 for the present kind of RTK solution.", each === rtk, { solution: each }),
    ),
    sample("latitude_degrees", "Latitude, north positive.", lat),
    sample("longitude_degrees", "Longitude, east positive.", lon),
    sample("altitude_meters", "Height above sea level.", alt),
    sample("speed_meters_per_second", "Speed over ground.", speed),
    sample("horizontal_accuracy_meters", "The receiver's estimate of its horizontal error.", accuracy),
    sample("vertical_accuracy_meters", "The receiver's estimate of its vertical error.", accuracyVertical),
    sample("hdop", "Horizontal dilution of precision.", hdop),
    sample("pdop", "Position dilution of precision.", pdop),
    sample("satellites_used", "Satellites used in the fix.", position.satellitesUsed),
  ];
}

function skySamples(sample: Sampler, satellites: SatelliteView[]): Sample[] {
  return [...new Set(satellites.map(({ system }) => system))].flatMap((system) => {
    const listed = satellites.filter((satellite) => satellite.system === system);
    const strengths = listed.map(({ cno = 0 }) => cno).filter((cno) => cno > 0);
    const mean = strengths.length > 0 ? strengths.reduce((a, b) => a + b) / strengths.length : undefined;
    return [
      sample("satellites_visible", "Satellites that the receiver lists.", listed.length, { system }),
      sample("satellites_tracked", "Satellites with a signal.", strengths.length, { system }),
      sample("mean_cno_dbhz", "Mean C/N0 of the satellites with a signal.", mean, { system }),
    ];
  });
}

/**
 * The latest position of the first receivers that were heard. The page prefers those heard last, but with a
 * fleet each scrape would then bring new names, and Prometheus would store series for them all.
 */
export class ReceiverMetrics {
  private readonly byName = new Map<string, Latest>();
  private unlabelled = 0;

  take(position: Position, isLive: boolean, now: number): void {
    const latest = this.byName.get(position.name);
    if (position.origin !== "receiver" || (!latest && this.byName.size >= MAX_LABELLED))
      return void this.unlabelled++;
    const pace = latest?.pace ?? new ReportInterval(FRESH_MS);
    pace.note(now);
    this.byName.set(position.name, { position, isLive, at: now, pace });
  }

  samples(now: number): Sample[] {
    for (const [name, { at }] of this.byName) if (now - at > FORGET_MS) this.byName.delete(name);
    const labelled = [...this.byName].flatMap(([receiver, { position, isLive, at, pace }]) => {
      const sample = sampler("gnss", { receiver });
      const isFresh = now - at <= pace.limit;
      return [
        sample("receiver_up", "1 while the receiver reports, with or without a fix.", isFresh),
        sample(
          "receiver_simulated",
          "1 if the data is simulated or replayed.",
          isFresh ? !isLive : undefined,
        ),
        ...(isFresh
          ? [...fixSamples(sample, position), ...skySamples(sample, position.satellites ?? [])]
          : []),
      ];
    });
    const help = "Positions from devices that have no series of their own.";
    return [...labelled, sampler("gnss")("unlabelled_positions_total", help, this.unlabelled)];
  }
}
