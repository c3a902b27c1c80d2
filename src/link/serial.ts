import { stat } from "node:fs/promises";
import { GnssError, messageOf } from "../common/errors";
import { hostTime } from "../common/timing";
import {
  changeRate,
  loadSerialBinding,
  pollBothWays,
  type OpenPort,
  type SerialBinding,
} from "./serial-binding";
import { guardSink, type Link, type LinkSink, type Transport } from "./transport";

const PRESENCE_CHECK_MS = 1000;

export function serialTransport(path: string, binding: () => SerialBinding = loadSerialBinding): Transport {
  return {
    kind: "live",
    label: path,
    // serialport 13 never frees a port's poller. Letting it be collected would unwatch a reused descriptor.
    leaksWhenOpened: true,
    async open(sink, { baud = 9600 }) {
      const port = await binding()
        .open({ path, baudRate: baud })
        .catch((error: unknown) => Promise.reject(explainOpenFailure(path, error)));
      pollBothWays(port);
      return serialLink(path, port, sink);
    },
  };
}

function serialLink(path: string, port: OpenPort, receiver: LinkSink): Link {
  const sink = guardSink(receiver);
  const unplugged = (cause: unknown): void =>
    sink.closed(
      new GnssError("LINK_LOST", `${path} was disconnected. Check the cable and the power.`, { cause }),
    );

  async function readAll(): Promise<void> {
    const buffer = Buffer.allocUnsafe(16384);
    while (sink.isOpen()) {
      const { bytesRead } = await port.read(buffer, 0, buffer.length);
      const receivedAt = hostTime();
      void sink.data(Buffer.from(buffer.subarray(0, bytesRead)), receivedAt);
    }
  }
  setImmediate(() => void readAll().catch(unplugged));

  // A port that is unplugged between two reads gives empty reads, which serialport repeats for ever.
  const presence = path.startsWith("/") ? watchPresence(path, unplugged) : undefined;

  let closing: Promise<void> | undefined;
  return {
    write: (bytes) => port.write(bytes),
    setBaud: (baudRate) => changeRate(port, baudRate),
    close() {
      sink.mute();
      clearInterval(presence);
      return (closing ??= port.close().catch(() => undefined));
    },
  };
}

/** A device that was back before the next check has the same path, but a new file behind it. */
function watchPresence(path: string, unplugged: (cause?: unknown) => void): NodeJS.Timeout {
  const identify = (): Promise<string> => stat(path).then(({ dev, ino }) => `${dev}:${ino}`);
  const opened = identify().catch(() => undefined);
  const check = async (): Promise<void> => {
    if ((await identify()) !== (await opened)) unplugged();
  };
  return setInterval(() => void check().catch(unplugged), PRESENCE_CHECK_MS);
}

/** serialport's errors have no codes, only the system's words. */
function explainOpenFailure(path: string, cause: unknown): GnssError {
  const text = messageOf(cause);
  const fail = (code: string, message: string): GnssError => new GnssError(code, message, { cause });
  if (/no such (file|device)|file not found/i.test(text)) {
    return fail(
      "PORT_MISSING",
      `${path} does not exist. Plug the device in, or pick its port in the dialog.`,
    );
  }
  if (/permission denied|not permitted/i.test(text)) {
    return fail(
      "PORT_FORBIDDEN",
      `No permission to open ${path}. Add the user that runs Node-RED to the dialout group ` +
        '("sudo usermod -aG dialout <user>"), then log in again or reboot.',
    );
  }
  if (/cannot lock|busy|access denied/i.test(text)) {
    return fail(
      "PORT_BUSY",
      `${path} is held by another program or node. Stop it (gpsd, ModemManager and u-center are the usual ones), ` +
        "or let both nodes share one configuration.",
    );
  }
  if (/inappropriate ioctl|is a directory/i.test(text)) {
    return fail("NOT_A_PORT", `${path} is not a serial port. For a recording, set Source to "Recording".`);
  }
  return fail("PORT_FAILED", `${path} could not be opened: ${text}. Check the path and the baud rate.`);
}
