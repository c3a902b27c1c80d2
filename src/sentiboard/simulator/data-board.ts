import { modulo } from "../../common/values";
import { splitFrames } from "../../protocol/framing/framer";
import { buildUbx } from "../../protocol/ubx/frame";
import { SimulatedReceiver } from "../../simulator/simulated-receiver";
import { TICKS_PER_SECOND, WRAP_TICKS } from "../clock/counter";
import { buildEnvelope } from "../data/envelope";
import { portIdOf } from "../ports";

const GNSS_PORT = portIdOf("uart1", "port");
const IMU_PORT = portIdOf("spi1", "port");
/** From the pulse to the first byte of its epoch. */
const GNSS_LATENCY_MS = 40;
const GNSS_BYTE_MS = 10_000 / 115_200;
const IMU_LATENCY_MS = 0.02;
const IMU_TRANSFER_MS = 0.03;
const GRAVITY = 9.80665;
/** CFG-MSG for NAV-PVT and NAV-TIMEUTC, once an epoch. */
const SWITCH_ON = [0x07, 0x21].map((id) => buildUbx(0x06, 0x01, Buffer.from([0x01, id, 1])));

export interface SimulatedBoardOptions {
  /** Samples a second. */
  imuRate: number;
  /** How fast the oscillator runs. */
  driftPpm: number;
}

/** Times are in ms since the whole second before the board started, which keeps them exact to a tick. */
interface Transfer {
  id: number;
  edge: number;
  first: number;
  last: number;
  data: Buffer;
}

/** A board with a GNSS receiver and its pulse on UART 1 and an IMU on SPI 1. It has no clock or I/O of its own. */
export class SimulatedBoard {
  private readonly receiver = new SimulatedReceiver("F9");
  private readonly originMs: number;
  private nextEpoch = 0;
  private nextSample = 0;
  private underWay: Transfer[] = [];

  constructor(
    startMs: number,
    private readonly options: SimulatedBoardOptions,
  ) {
    this.originMs = startMs - modulo(startMs, 1000);
    this.receiver.receive(Buffer.concat(SWITCH_ON), startMs);
    this.skipTo(startMs);
  }

  /** What the board sends while nobody reads is lost. */
  skipTo(utcMs: number): void {
    const now = utcMs - this.originMs;
    this.nextEpoch = Math.ceil(now / 1000);
    this.nextSample = Math.ceil((now * this.options.imuRate) / 1000);
    this.underWay = [];
  }

  /** The frames of all messages that have arrived since the last call, up to `utcMs`. */
  advance(utcMs: number): Buffer {
    const now = utcMs - this.originMs;
    const periodMs = 1000 / this.options.imuRate;
    while (this.nextEpoch * 1000 <= now) this.addEpoch(1000 * this.nextEpoch++);
    while (this.nextSample * periodMs <= now) this.addSample(this.nextSample, periodMs * this.nextSample++);
    const arrived = this.underWay.filter(({ last }) => last <= now).sort((a, b) => a.last - b.last);
    this.underWay = this.underWay.filter(({ last }) => last > now);
    return Buffer.concat(
      arrived.map(({ id, edge, first, last, data }) =>
        buildEnvelope({
          id,
          tov: this.counter(edge),
          toa: this.counter(last),
          tot: this.counter(first),
          data,
        }),
      ),
    );
  }

  private counter(ms: number): number {
    return modulo(Math.round((ms * TICKS_PER_SECOND * (1 + this.options.driftPpm / 1e6)) / 1000), WRAP_TICKS);
  }

  private addEpoch(edge: number): void {
    let last = edge + GNSS_LATENCY_MS;
    for (const { raw } of splitFrames(this.receiver.epoch(this.originMs + edge))) {
      const first = last;
      last += raw.length * GNSS_BYTE_MS;
      this.underWay.push({ id: GNSS_PORT, edge, first, last, data: raw });
    }
  }

  private addSample(count: number, edge: number): void {
    const first = edge + IMU_LATENCY_MS;
    const data = imuSample(count, edge / 1000);
    this.underWay.push({ id: IMU_PORT, edge, first, last: first + IMU_TRANSFER_MS, data });
  }
}

/** A format of our own: a 32-bit count, then three rates in rad/s and three accelerations in m/s², as floats. */
function imuSample(count: number, seconds: number): Buffer {
  const roll = 0.1 * Math.sin(seconds);
  const values = [0.1 * Math.cos(seconds), 0, 0, 0, GRAVITY * Math.sin(roll), GRAVITY * Math.cos(roll)];
  const data = Buffer.alloc(4 + 4 * values.length);
  data.writeUInt32LE(count >>> 0);
  values.forEach((value, index) => data.writeFloatLE(value, 4 + 4 * index));
  return data;
}
