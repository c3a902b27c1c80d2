import { GnssError } from "../../common/errors";
import { RecentMap } from "../../common/recent-map";
import { MAX_LOGINS } from "./login-list";

export interface AdmissionLimits {
  /** Requests in work at a time. */
  capacity: number;
  /** Requests a second for each device. As many may come at once. */
  rate: number;
  /** How long a request may be held back, and how many may be. */
  longestWaitMs: number;
  maxWaiting: number;
}

export interface Applicant {
  device: string;
  /** Its place is free again when the promise settles. */
  start(): Promise<unknown>;
  refuse(error: GnssError): void;
}

/** Holds back requests while the server is full or their device is too fast, and refuses only after that. */
export class Admission {
  private running = 0;
  private readonly early = new Set<NodeJS.Timeout>();
  private readonly queued = new Map<Applicant, NodeJS.Timeout>();
  /** When each device will have its whole allowance again. */
  private readonly allowances = new RecentMap<string, { fullAt: number }>(MAX_LOGINS);

  constructor(
    private readonly limits: AdmissionLimits,
    private readonly changed: () => void,
  ) {}

  get waiting(): number {
    return this.early.size + this.queued.size;
  }

  enter(applicant: Applicant): void {
    const { rate, longestWaitMs, maxWaiting } = this.limits;
    const now = performance.now();
    const allowance = this.allowances.use(applicant.device, () => ({ fullAt: now }));
    const fullAt = Math.max(allowance.fullAt, now) + 1000 / rate;
    const delay = Math.floor(fullAt - now - 1000);
    if (delay > longestWaitMs || (delay > 0 && this.waiting >= maxWaiting)) {
      const message = `The device sends over ${rate} requests a second. Send more slowly, or raise the device rate.`;
      return applicant.refuse(new GnssError("QUEUE_FULL", message));
    }
    allowance.fullAt = fullAt;
    if (delay <= 0) return this.enqueue(applicant);
    const timer = setTimeout(() => {
      this.early.delete(timer);
      this.enqueue(applicant);
      this.changed();
    }, delay);
    this.early.add(timer);
    this.changed();
  }

  /** Those that wait are neither started nor refused. */
  close(): void {
    for (const timer of [...this.early, ...this.queued.values()]) clearTimeout(timer);
    this.early.clear();
    this.queued.clear();
  }

  private enqueue(applicant: Applicant): void {
    const { capacity, longestWaitMs, maxWaiting } = this.limits;
    if (this.running < capacity) return this.occupy(applicant.start());
    const refuse = (): void => {
      this.queued.delete(applicant);
      const message = "The server has more requests than it can solve. Try again later, or add servers.";
      applicant.refuse(new GnssError("QUEUE_FULL", message));
      this.changed();
    };
    if (this.waiting >= maxWaiting) return refuse();
    this.queued.set(applicant, setTimeout(refuse, longestWaitMs));
    this.changed();
  }

  /** Takes a place until `work` settles. */
  occupy(work: Promise<unknown>): void {
    this.running++;
    const leave = (): void => {
      this.running--;
      for (const [next, deadline] of this.queued) {
        clearTimeout(deadline);
        this.queued.delete(next);
        this.occupy(next.start());
        return this.changed();
      }
    };
    work.then(leave, leave);
  }
}
