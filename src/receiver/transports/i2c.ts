import { codeOf, GnssError, messageOf } from "../../common/errors";
import { hostTime, sleep } from "../../common/timing";
import { TaskQueue } from "../../common/task-queue";
import { hex } from "../../common/values";
import { openI2c, type I2cDevice, type OpenI2c } from "./i2c-bus";
import { RegisterReader, WritePieces } from "./i2c-registers";
import { guardSink, type Link, type LinkSink, type Transport } from "../../link/transport";

export const I2C_BUS = "/dev/i2c-1";
export const I2C_ADDRESS = 0x42;
/** Polling faster keeps the receiver from its work. */
const POLL_PAUSE_MS = 25;
/** A receiver that restarts is off the bus for a moment. */
const PATIENCE_MS = 1500;
const TRIES = 4;
/** Bus drivers differ in what they call a missing acknowledgement. */
const NOT_ACKNOWLEDGED: unknown[] = ["ENXIO", "EREMOTEIO", "EIO"];

/** A u-blox receiver on a Linux I2C bus. */
export function i2cTransport(path: string, address: number, openDevice: OpenI2c = openI2c): Transport {
  const label = `0x${hex(address, 2)} on ${path}`;
  return {
    kind: "live",
    label,
    i2cAddress: address,
    async open(sink) {
      let device: I2cDevice | undefined;
      try {
        const opened = (device = await openDevice(path, address));
        const registers = new RegisterReader((written, length) => opened.transfer(written, length));
        await insist(() => registers.waitingBytes());
        return i2cLink(label, device, sink);
      } catch (error) {
        await device?.close().catch(() => undefined);
        throw explainOpenFailure(path, label, error);
      }
    },
  };
}

function i2cLink(label: string, device: I2cDevice, receiver: LinkSink): Link {
  const sink = guardSink(receiver);
  const closing = new AbortController();
  const queue = new TaskQueue(100, "I2C transfers");
  const transfer: I2cDevice["transfer"] = (written, length) =>
    queue.run(() => {
      closing.signal.throwIfAborted();
      return device.transfer(written, length);
    });
  const pieces = new WritePieces();

  async function poll(): Promise<void> {
    const registers = new RegisterReader(transfer);
    let failingSince: number | undefined;
    while (sink.isOpen()) {
      await sleep(POLL_PAUSE_MS, closing.signal);
      try {
        for await (const bytes of registers.drain()) void sink.data(bytes, hostTime());
        failingSince = undefined;
      } catch (cause) {
        failingSince ??= performance.now();
        if (performance.now() - failingSince < PATIENCE_MS) continue;
        const message = `${label} stopped answering (${messageOf(cause)}). Check its power and the wiring.`;
        sink.closed(new GnssError("LINK_LOST", message, { cause }));
      }
    }
  }
  void poll();

  let closed: Promise<void> | undefined;
  return {
    async write(bytes) {
      for (const piece of pieces.of(bytes)) await insist(() => transfer(piece, 0));
    },
    close() {
      sink.mute();
      closing.abort();
      return (closed ??= queue
        .idle()
        .then(() => device.close())
        .catch(() => undefined));
    },
  };
}

/** A receiver that is busy does not acknowledge. After any other failure, a write may have arrived. */
async function insist<T>(transfer: () => Promise<T>): Promise<T> {
  for (let tried = 1; ; tried++) {
    try {
      return await transfer();
    } catch (error) {
      if (tried === TRIES || !NOT_ACKNOWLEDGED.includes(codeOf(error))) throw error;
      await sleep(POLL_PAUSE_MS);
    }
  }
}

function explainOpenFailure(path: string, label: string, cause: unknown): GnssError {
  if (cause instanceof GnssError) return cause;
  const fail = (code: string, message: string): GnssError => new GnssError(code, message, { cause });
  if (NOT_ACKNOWLEDGED.includes(codeOf(cause))) {
    return fail(
      "I2C_NO_DEVICE",
      `Nothing answers at ${label}. Check the power, SDA and SCL, and the address: what i2cdetect shows as 42 is 0x42.`,
    );
  }
  switch (codeOf(cause)) {
    case "ENOENT":
    case "ENODEV":
      return fail(
        "I2C_BUS_MISSING",
        `${label} cannot be reached: the bus does not exist. I2C needs Linux; switch it on with raspi-config, ` +
          'or run "sudo modprobe i2c-dev".',
      );
    case "EACCES":
    case "EPERM":
      return fail(
        "PORT_FORBIDDEN",
        `No permission to open ${path}. Add the user that runs Node-RED to the i2c group ` +
          '("sudo usermod -aG i2c <user>"), then log in again or reboot.',
      );
    case "EBUSY":
      return fail(
        "PORT_BUSY",
        `${label} is held by a kernel driver. Check the address, or unbind the driver.`,
      );
    case "ENOTTY":
    case "EISDIR":
      return fail("NOT_AN_I2C_BUS", `${path} is not an I2C bus. Give a path such as ${I2C_BUS}.`);
    default:
      return fail(
        "I2C_FAILED",
        `${label} cannot be read (${messageOf(cause)}). Check the pull-up resistors, that nothing holds the ` +
          "clock low, and that the adapter does plain I2C and not only SMBus.",
      );
  }
}
