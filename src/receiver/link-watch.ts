/** The usual rates first: 9600 up to the M8, 38400 from the F9 on. */
export const BAUD_RATES = [9600, 38400, 115200, 230400, 460800, 57600, 19200, 4800, 921600];

/** Long enough to hear a whole epoch of a receiver that speaks once a second. */
const LISTEN_MS = 1300;
/** More noise than the longest frame that we may have tuned into the middle of. */
const HOPELESS_NOISE_BYTES = 8192;
const GARBLED_AFTER_MS = 3000;
const GARBLED_AFTER_BYTES = 32;

export type Advice =
  | { action: "try-baud"; baud: number }
  /** Every rate has been tried, and the search goes on with `baud`. */
  | { action: "search-failed"; baud: number; heardNoise: boolean }
  | { action: "garbled" | "probe" | "silent" };

interface Search {
  rates: number[];
  tried: number;
  heardNoise: boolean;
}

/** Judges a live link from what arrives on it, and searches for its baud rate. It is given its time. */
export class LinkWatch {
  private search?: Search;
  private hasWorked = false;
  private listeningSince = 0;
  private lastByteAt = 0;
  private noiseSince = 0;
  private noise = 0;
  private hasProbed = false;

  baud: number | undefined;

  /** `rates` are those that the device may have, if the link has a rate. A `silenceMs` of 0 accepts any silence. */
  constructor(
    private readonly rates: () => number[],
    private readonly silenceMs: number,
  ) {
    this.baud = rates().at(0);
  }

  private get isAuto(): boolean {
    return this.rates().length > 1;
  }

  get isSearching(): boolean {
    return this.search !== undefined;
  }

  opened(now: number): void {
    // A rate that has worked is kept until noise shows it wrong, so a slow receiver is not missed.
    if (this.isAuto && !this.hasWorked) this.search ??= this.newSearch();
    this.listen(now);
  }

  /** Starts afresh at the present rate. */
  listen(now: number): void {
    this.listeningSince = this.lastByteAt = now;
    this.noise = 0;
    this.hasProbed = false;
  }

  heard(now: number, frames: number, noiseBytes: number): void {
    this.lastByteAt = now;
    this.hasProbed = false;
    if (frames > 0) {
      this.search = undefined;
      this.hasWorked = true;
      this.noise = 0;
    } else {
      if (this.noise === 0) this.noiseSince = now;
      this.noise += noiseBytes;
    }
  }

  check(now: number): Advice | undefined {
    if (this.search) return this.checkSearch(now, this.search);
    if (this.noise >= GARBLED_AFTER_BYTES && now - this.noiseSince >= GARBLED_AFTER_MS) {
      if (this.isAuto) return this.restartSearch(now);
      this.noise = 0;
      return { action: "garbled" };
    }
    const quietMs = now - this.lastByteAt;
    if (this.silenceMs === 0 || quietMs < this.silenceMs / 2) return undefined;
    if (quietMs >= this.silenceMs) return { action: "silent" };
    if (this.hasProbed) return undefined;
    this.hasProbed = true;
    return { action: "probe" };
  }

  /** For a link that has gone quiet although the receiver was asked to speak: its rate may have changed. */
  doubtBaud(): void {
    this.hasWorked = false;
  }

  private restartSearch(now: number): Advice {
    this.hasWorked = false;
    this.search = this.newSearch();
    return this.nextRate(now, this.search);
  }

  private newSearch(): Search {
    return {
      tried: 0,
      rates: [...new Set([this.baud ?? BAUD_RATES[0], ...this.rates()])],
      heardNoise: false,
    };
  }

  private checkSearch(now: number, search: Search): Advice | undefined {
    const isOver = now - this.listeningSince >= LISTEN_MS || this.noise > HOPELESS_NOISE_BYTES;
    return isOver ? this.nextRate(now, search) : undefined;
  }

  private nextRate(now: number, search: Search): Advice {
    const heardNoise = search.heardNoise || this.noise > 0;
    search.tried = (search.tried + 1) % search.rates.length;
    search.heardNoise = heardNoise && search.tried > 0;
    const baud = (this.baud = search.rates[search.tried]);
    this.listen(now);
    return search.tried === 0 ? { action: "search-failed", baud, heardNoise } : { action: "try-baud", baud };
  }
}
