import { readdir, realpath } from "node:fs/promises";
import { join } from "node:path";
import { withDeadline } from "../common/timing";
import { loadSerialBinding, type SerialBinding } from "../link/serial-binding";

const UBLOX_VENDOR_ID = "1546";
/** Names for the Raspberry Pi's header UART and for the SentiBoard, which the system's list leaves out. */
const WELL_KNOWN = /^(serial\d|ttyAMA\d+|ttyACM\d+|ttyUSB\d+|ttySentiboard\d+)$/;

export interface PortChoice {
  path: string;
  description: string;
  ublox: boolean;
}

/** The serial ports of this machine: u-blox ones first, each by the name that survives replugging. */
export async function listSerialPorts(
  binding: () => SerialBinding = loadSerialBinding,
  devices = "/dev",
): Promise<PortChoice[]> {
  const ports = new Map<string, PortChoice>();
  // In a container there is no udev to ask, but the device files are there.
  const listed = await withDeadline(
    Promise.resolve().then(() => binding().list()),
    5000,
    () => new Error("no answer"),
  ).catch(() => []);
  for (const { path, manufacturer = "", vendorId } of listed) {
    ports.set(path, { path, description: manufacturer, ublox: vendorId === UBLOX_VENDOR_ID });
  }
  for (const path of await filesIn(devices, WELL_KNOWN)) {
    if (!ports.has(path)) ports.set(path, { path, description: "", ublox: false });
  }
  for (const path of await filesIn(join(devices, "serial/by-id"), /./)) {
    const device = await realpath(path).catch(() => undefined);
    if (device === undefined) continue;
    const { description, ublox } = ports.get(device) ?? {};
    ports.set(device, {
      path,
      description: [description, device].filter(Boolean).join(", "),
      ublox: ublox === true || /u-blox/i.test(path),
    });
  }
  const rank = ({ path, ublox }: PortChoice): number => (ublox ? 0 : path.includes("by-id") ? 1 : 2);
  return [...ports.values()].sort(
    (a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path, "en", { numeric: true }),
  );
}

async function filesIn(directory: string, pattern: RegExp): Promise<string[]> {
  const names = await readdir(directory).catch(() => []);
  return names.filter((name) => pattern.test(name)).map((name) => join(directory, name));
}
