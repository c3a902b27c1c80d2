/** Every system call made for a hardware clock. */
import { constants, open, type FileHandle } from "node:fs/promises";
import { codeOf, GnssError, quote } from "../../common/errors";
import { callOffLoop, errnoError, loadNative, type Native } from "../../common/native";
import { plural } from "../../common/values";
import type { PhcDevice } from "./device";
import * as layouts from "./layouts";

const { IOCTL, EDGE_FLAGS } = layouts;
const [AF_UNIX, SOCK_DGRAM, SOCK_CLOEXEC, POLLIN, IFNAMSIZ] = [1, 2, 0x80000, 1, 16];
/** How kernels and drivers refuse a request that they do not know. Node.js calls EOPNOTSUPP ENOTSUP. */
const UNSUPPORTED: unknown[] = ["ENOTSUP", "ENOTTY", "EINVAL"];

let declared: ReturnType<typeof declareCalls> | undefined;

/** The C library's clock_adjtime, and the layout that it takes. */
export function declareAdjust({ koffi, libc }: Native) {
  const declare = (name: string) => libc.func(name, "int", ["int", "void *"]);
  if (koffi.sizeof("long") === 8) return { adjust: declare("clock_adjtime"), timex: new layouts.Timex(64) };
  try {
    // Only glibc will do: musl's function of the same name widens the time but not the other fields.
    libc.func("gnu_get_libc_version", "str", []);
    return { adjust: declare("__clock_adjtime64"), timex: new layouts.Timex(64) };
  } catch {
    return { adjust: declare("clock_adjtime"), timex: new layouts.Timex(32) };
  }
}

function declareCalls() {
  if (process.platform !== "linux") throw new GnssError("PHC_UNSUITABLE", "A hardware clock needs Linux.");
  const native = loadNative("The hardware clock");
  const { koffi, libc } = native;
  const ifreq = koffi.struct({
    name: koffi.array("char", IFNAMSIZ, "String"),
    data: "void *",
    spare: koffi.array("uint8", 16),
  });
  const pollfd = koffi.struct({ fd: "int", events: "short", revents: "short" });
  return {
    native,
    ioctl: libc.func("ioctl", "int", ["int", "unsigned long", "void *"]),
    askInterface: libc.func("ioctl", "int", ["int", "unsigned long", koffi.pointer(ifreq)]),
    socket: libc.func("socket", "int", ["int", "int", "int"]),
    close: libc.func("close", "int", ["int"]),
    poll: libc.func("poll", "int", [koffi.pointer(pollfd), "unsigned long", "int"]),
    ...declareAdjust(native),
  };
}

const isUnsupported = (error: unknown): boolean => UNSUPPORTED.includes(codeOf(error));
const always = (): boolean => true;
const calls = () => (declared ??= declareCalls());
const unsuitable = (text: string): GnssError => new GnssError("PHC_UNSUITABLE", text);

async function deviceOf(name: string): Promise<string> {
  const { native, socket, askInterface, close } = calls();
  if (Buffer.byteLength(name) >= IFNAMSIZ) throw unsuitable(`${quote(name)} is too long for an interface.`);
  const fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0) as number;
  if (fd < 0) throw errnoError(native, "socket");
  try {
    const data = layouts.timestampInfoRequest();
    const request = { name, data, spare: new Uint8Array(16) };
    const index = await callOffLoop(native, askInterface, fd, IOCTL.SIOCETHTOOL, request).then(
      () => layouts.readClockIndex(data),
      (error: Error) => (isUnsupported(error) ? -1 : Promise.reject(error)),
    );
    if (index >= 0) return `/dev/ptp${index}`;
    throw unsuitable(
      `${name} has no hardware clock. Bring it up, or choose one for which ethtool -T shows one.`,
    );
  } finally {
    close(fd);
  }
}

/** The result of the first option that works. The next is tried after a failure that `isPassedOver`. */
async function firstWorking<T, R>(
  options: T[],
  isPassedOver: (error: unknown) => boolean,
  attempt: (option: T) => Promise<R>,
): Promise<R> {
  try {
    return await attempt(options[0]);
  } catch (error) {
    if (options.length === 1 || !isPassedOver(error)) throw error;
    return firstWorking(options.slice(1), isPassedOver, attempt);
  }
}

async function asClock(file: FileHandle, path: string, pin: number, channel: number): Promise<PhcDevice> {
  const { native, ioctl, poll, adjust, timex } = calls();
  const control = (request: number, bytes: Buffer): Promise<Buffer> =>
    callOffLoop(native, ioctl, file.fd, request, bytes).then(() => bytes);
  // A closed handle has the descriptor -1, which clockIdOf refuses.
  const adjustClock = async (bytes: Buffer): Promise<Buffer> =>
    callOffLoop(native, adjust, layouts.clockIdOf(file.fd), bytes).then(() => bytes);

  const { maxFrequency, channels, pins } = await control(
    IOCTL.PTP_CLOCK_GETCAPS,
    Buffer.alloc(layouts.CAPABILITIES_SIZE),
  ).then(layouts.readCapabilities, (error: Error) => {
    if (!isUnsupported(error)) throw error;
    throw unsuitable(`${path} is not a PTP clock. Name a network interface, or a device such as /dev/ptp0.`);
  });
  if (channels === 0 || maxFrequency <= 0) {
    throw unsuitable(`${path} cannot both timestamp pulses and be steered. Use kernel PPS instead.`);
  }
  if (channel >= channels || (pins > 0 && pin >= pins)) {
    const has = `${plural(pins, "pin")} and ${plural(channels, "channel")}`;
    throw unsuitable(`${path} has ${has}, counted from 0. Correct "phcPin" or "phcChannel".`);
  }

  const { enable, rising, falling, strict } = EDGE_FLAGS;
  const edgeRequests = [
    [IOCTL.PTP_EXTTS_REQUEST2, enable | rising | strict],
    [IOCTL.PTP_EXTTS_REQUEST2, enable | rising | falling | strict],
    [IOCTL.PTP_EXTTS_REQUEST, enable | rising],
  ];
  const events = Buffer.alloc(30 * layouts.EVENT_SIZE);
  let isListening = false;
  return {
    maxFrequency,
    async listen() {
      if (pins > 0) await control(IOCTL.PTP_PIN_SETFUNC, layouts.pinRequest(pin, channel));
      await firstWorking(edgeRequests, isUnsupported, ([request, flags]) =>
        control(request, layouts.edgeRequest(channel, flags)),
      );
      isListening = true;
    },
    async readEdges() {
      // The device ignores O_NONBLOCK: a read with nothing queued would hold a pool thread until a pulse came.
      if ((poll({ fd: file.fd, events: POLLIN, revents: 0 }, 1, 0) as number) <= 0) return [];
      const { bytesRead } = await file.read(events, 0, events.length, null);
      return layouts.readEvents(events.subarray(0, bytesRead), channel);
    },
    // A driver may offer cross timestamps that always fail on this board, with ENODEV or ETIMEDOUT.
    compare: () =>
      firstWorking(layouts.COMPARISON_METHODS, always, async (method) =>
        method.read(await control(method.ioctl, method.request())),
      ),
    frequency: async () => timex.readFrequency(await adjustClock(timex.query())),
    setFrequency: async (ppb) => void (await adjustClock(timex.setFrequency(ppb))),
    step: async (ns) => void (await adjustClock(timex.step(ns))),
    async close() {
      const stop = layouts.edgeRequest(channel, 0);
      if (isListening) await control(IOCTL.PTP_EXTTS_REQUEST, stop).catch(() => undefined);
      await file.close();
    },
  };
}

/** `name` is a network interface or the path of a device. */
export async function openPhc(name: string, pin: number, channel: number): Promise<PhcDevice> {
  const path = name.includes("/") ? name : await deviceOf(name);
  // The path may be a serial port's by mistake, which must not block or become our terminal.
  const file = await open(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    return await asClock(file, path, pin, channel);
  } catch (error) {
    await file.close();
    throw error;
  }
}
