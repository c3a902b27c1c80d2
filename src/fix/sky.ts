import { RecentMap } from "../common/recent-map";
import { known, numberWithin } from "../common/values";
import type { Frame } from "../protocol/frame";
import { readNmea } from "../protocol/nmea/decode";
import { SYSTEMS } from "../protocol/systems";
import { readUbx } from "../protocol/ubx/decode";
import type { SatelliteView, SignalView } from "./position";
import { nmeaSatellite, signalOf, svinfoSatellite, ubxSatellite, type SatelliteId } from "./signals";

/** Many receivers list their satellites only every fifth second. */
const KEEP_MS = 15_000;
const MAX_LISTS = 64;
const MAX_REPORTS = 512;
const SATELLITES_PER_PAGE = 4;

interface SatelliteReport extends SatelliteId {
  elevation?: number;
  azimuth?: number;
  used?: boolean;
  signal?: SignalView;
}

/** The satellites that one kind of message last listed. */
interface List {
  reports: SatelliteReport[];
  at: number;
}

const keyOf = ({ system, svId }: SatelliteId): number => SYSTEMS.indexOf(system) * 1000 + svId;

function placed(
  id: SatelliteId | undefined,
  elevation: number | undefined,
  azimuth: number | undefined,
  rest: Partial<SatelliteReport>,
): SatelliteReport[] {
  // Receivers mark an unknown place by an angle out of range, or by two zeros.
  const isKnown = elevation !== undefined && Math.abs(elevation) <= 90 && (elevation !== 0 || azimuth !== 0);
  const direction = isKnown && { elevation, azimuth: numberWithin(azimuth, 0, 360) };
  return id ? [{ ...id, ...direction, ...rest }] : [];
}

/** Merges the lists of all systems, bands and protocols into one entry for each satellite. */
export class Sky {
  private readonly lists = new RecentMap<string, List>(MAX_LISTS);
  private pages?: {
    talker: string;
    next: number;
    total: number;
    signalId?: number;
    reports: Map<string, SatelliteReport[]>;
  };
  private used?: { keys: Set<number>; epoch: number };

  /** `now` is the stream's time and `epoch` counts epochs. For a finished GSV group, gives its token. */
  take(frame: Frame, now: number, epoch: number): string | undefined {
    if (frame.name === "GSV") return this.takePage(frame, now);
    const gsa = readNmea(frame, "GSA");
    if (gsa) {
      if (this.used?.epoch !== epoch) this.used = { keys: new Set(), epoch };
      for (const number of gsa.svids) {
        const id = nmeaSatellite(number, gsa.talker, gsa.systemId);
        if (id) this.used.keys.add(keyOf(id));
      }
    }
    const reports = ubxSatellites(frame);
    if (reports) this.replace(frame.name, reports, now);
    return undefined;
  }

  view(now: number): SatelliteView[] | undefined {
    const current = this.lists.values().filter(({ at }) => now - at <= KEEP_MS);
    if (current.length === 0) return undefined;
    const satellites = new Map<number, SatelliteView>();
    for (const { signal, ...report } of current.flatMap(({ reports }) => reports)) {
      const key = keyOf(report);
      const earlier = satellites.get(key);
      const used = report.used ?? earlier?.used ?? this.used?.keys.has(key);
      const signals = withSignal(earlier?.signals ?? [], signal);
      satellites.set(key, { ...earlier, ...known({ ...report, used }), signals });
    }
    return [...satellites]
      .sort(([a], [b]) => a - b)
      .map(([, view]) =>
        view.signals.length > 0 ? { ...view, cno: Math.max(...view.signals.map(({ cno }) => cno)) } : view,
      );
  }

  /** A group counts once all its pages have come. Some receivers number the pages of all bands as one group. */
  private takePage(frame: Frame, now: number): string | undefined {
    const gsv = readNmea(frame, "GSV");
    if (!gsv) return undefined;
    const { talker, msgNum = 1, numMsg, numSV = 0 } = gsv;
    if (msgNum === 1)
      this.pages = { talker, next: 1, total: Math.ceil(numSV / SATELLITES_PER_PAGE), reports: new Map() };
    const { pages } = this;
    if (pages?.talker !== talker || pages.next++ !== msgNum) return undefined;
    // Later pages may leave empty what has not changed.
    const signalId = gsv.signalId ?? (numMsg === undefined ? pages.signalId : undefined);
    Object.assign(pages, { total: numMsg ?? pages.total, signalId });
    const list = `${talker}GSV${signalId ?? ""}`;
    const reports = gsv.svs.flatMap(({ svid = 0, elv, az, cno }) => {
      const id = nmeaSatellite(svid, talker);
      return placed(id, elv, az, {
        signal: id && cno ? signalOf(id.system, cno, "nmea", signalId) : undefined,
      });
    });
    pages.reports.set(list, [...(pages.reports.get(list) ?? []), ...reports].slice(0, MAX_REPORTS));
    if (msgNum < pages.total && msgNum < 99) return undefined;
    this.pages = undefined;
    // A talker such as GN may send one group for each system.
    for (const [name, found] of pages.reports)
      this.replace(talker === "GN" ? `${name} ${found.at(0)?.system}` : name, found, now);
    return list;
  }

  private replace(name: string, reports: SatelliteReport[], at: number): void {
    Object.assign(
      this.lists.use(name, () => ({ reports, at })),
      { reports, at },
    );
  }
}

/** A signal without a name is one of the named ones again, told by a message that knows no bands. */
function withSignal(signals: SignalView[], signal: SignalView | undefined): SignalView[] {
  if (!signal || (signal.name === undefined && signals.some(({ name }) => name !== undefined)))
    return signals;
  return [...signals.filter(({ name }) => name !== undefined && name !== signal.name), { ...signal }];
}

function ubxSatellites(frame: Frame): SatelliteReport[] | undefined {
  const unnamed = (cno: number): SignalView | undefined => (cno > 0 ? { cno } : undefined);
  return (
    readUbx(frame, "NAV-SAT")?.svs.flatMap(({ gnssId, svId, elev, azim, cno, flags }) =>
      placed(ubxSatellite(gnssId, svId), elev, azim, { used: flags.svUsed, signal: unnamed(cno) }),
    ) ??
    readUbx(frame, "NAV-SVINFO")?.svs.flatMap(({ svid, elev, azim, cno, flags }) =>
      placed(svinfoSatellite(svid), elev, azim, { used: flags.svUsed, signal: unnamed(cno) }),
    ) ??
    readUbx(frame, "NAV-SIG")?.sigs.flatMap(({ gnssId, svId, sigId, cno, sigFlags }) => {
      const id = ubxSatellite(gnssId, svId);
      return id && cno > 0
        ? { ...id, used: sigFlags.prUsed || undefined, signal: signalOf(id.system, cno, "ubx", sigId) }
        : [];
    })
  );
}
