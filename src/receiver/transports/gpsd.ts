import { codeOf, GnssError } from "../../common/errors";
import { isList, isRecord } from "../../common/values";
import { GpsdSession } from "./gpsd-session";
import type { GpsdRecord } from "./gpsd-stream";
import { guardSink, type Link, type LinkSink, type Transport } from "../../link/transport";

export const GPSD_PORT = 2947;
/** gpsd 3.22 refuses 257 bytes in one request, and of 256 it drops the last without a word. */
const MAX_WRITE_BYTES = 255;
const RECOGNITION_MS = 5000;
/** Pulse inputs and correction services, which gpsd lists beside its receivers. */
const NO_RECEIVER = /^(\/dev\/(pps|ptp)|(ntrip|dgpsip):\/\/)/;

interface Device {
  path: string;
  /** Absent until gpsd has recognised the device's data. */
  driver?: unknown;
}

/** The receiver's own bytes, through a running gpsd. Without a `path`, gpsd must have just one receiver. */
export function gpsdTransport(host: string, port: number, path = ""): Transport {
  const server = `gpsd at ${host}:${port}`;
  return {
    kind: "live",
    label: path ? `${path} on ${server}` : server,
    async open(sink, { signal }) {
      const session = new GpsdSession(server, signal);
      try {
        await session.connect(host, port);
        const device = chooseDevice(server, devicesIn(await session.ask("DEVICES")), path);
        const replies = await session.ask("WATCH", { enable: true, raw: 2, device: device.path });
        const refusal = errorIn(replies);
        if (refusal !== undefined) throw cannotOpen(server, device.path, refusal);
        // gpsd writes to no device that it has yet to recognise, and commands follow the opening at once.
        if (device.driver === undefined) await session.firstBytes(RECOGNITION_MS);
        return gpsdLink(server, session, device.path, sink);
      } catch (error) {
        await session.close();
        throw codeOf(error) === "CONNECTION_REFUSED" ? notRunning(server, error) : error;
      }
    },
  };
}

function gpsdLink(server: string, session: GpsdSession, path: string, receiver: LinkSink): Link {
  const sink = guardSink(receiver);
  setImmediate(() => session.deliverTo(sink));
  return {
    async write(bytes) {
      for (let from = 0; from < bytes.length; from += MAX_WRITE_BYTES) {
        const hexdata = bytes.toString("hex", from, from + MAX_WRITE_BYTES);
        const refusal = errorIn(await session.ask("DEVICE", { path, hexdata }));
        if (refusal !== undefined) throw cannotWrite(server, path, refusal);
      }
    },
    close() {
      sink.mute();
      return session.close();
    },
  };
}

function devicesIn(records: GpsdRecord[]): Device[] {
  const devices = records.find((record) => record.class === "DEVICES")?.devices;
  const isDevice = (entry: unknown): entry is Device => isRecord(entry) && typeof entry.path === "string";
  return isList(devices) ? devices.filter(isDevice) : [];
}

function errorIn(records: GpsdRecord[]): string | undefined {
  const error = records.find((record) => record.class === "ERROR");
  return error && String(error.message).slice(0, 200);
}

function chooseDevice(server: string, devices: Device[], path: string): Device {
  const receivers = devices.filter((device) => !NO_RECEIVER.test(device.path) && device.driver !== "PPS");
  const named = receivers.find((device) => device.path === path);
  if (named) return named;
  if (receivers.length === 0) {
    throw new GnssError(
      "GPSD_NO_DEVICE",
      `${server} has no receiver. Plug one in, run "gpsdctl add <device>", or set DEVICES in /etc/default/gpsd.`,
    );
  }
  const names = receivers.map((device) => device.path).join(", ");
  if (path) {
    const message = `${server} does not have ${path}; it has ${names}. Give the path as gpsd spells it, or leave it empty.`;
    throw new GnssError("GPSD_NO_DEVICE", message);
  }
  if (receivers.length === 1) return receivers[0];
  throw new GnssError("SEVERAL_DEVICES", `${server} has several receivers: ${names}. Give one as the path.`);
}

function notRunning(server: string, cause: unknown): GnssError {
  return new GnssError(
    "GPSD_NOT_RUNNING",
    `There is no ${server}. Start it ("sudo systemctl start gpsd"); on another machine it needs -G to be reached.`,
    { cause },
  );
}

function cannotOpen(server: string, path: string, words: string): GnssError {
  return new GnssError(
    "GPSD_NO_DEVICE",
    `${server} cannot open ${path} (${words}). Check that it is plugged in and that no other program holds it.`,
  );
}

function cannotWrite(server: string, path: string, words: string): GnssError {
  const refused = `${server} does not write to ${path} (${words}).`;
  if (/read-only/i.test(words)) {
    return new GnssError("READ_ONLY", `${refused} Run gpsd with -p instead of -b, or use the serial source.`);
  }
  const remedy = /^Type of/.test(words)
    ? "It writes only once the receiver has sent a message; to wake a silent one, use the serial source."
    : "See gpsd's log, or stop it and use the serial source.";
  return new GnssError("GPSD_REFUSED", `${refused} ${remedy}`);
}
