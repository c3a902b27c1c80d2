import type { Memory } from "./memory";
import type { Settings, Values } from "./settings";
import { chunks, TEXT_BYTES, textOf } from "./text-keys";
import { flags, show, signed, take, unsigned, type View } from "./view";

/** The payload that answers a poll, the settings to change, or undefined to refuse. */
export type Outcome = Buffer | Values | undefined;
export type Command = (payload: Buffer, memory: Memory) => Outcome;

const USER_DATUM = 0xffff;
const DATUM_SHIFTS = ["DX", "DY", "DZ", "ROTX", "ROTY", "ROTZ", "SCALE"];
const WGS84 = { MAJA: 6_378_137, FLAT: 298.257223563 };
const USB_TEXTS = ["USB-VENDOR_STR", "USB-PRODUCT_STR", "USB-SERIAL_NO_STR"];

const logFilter: View = {
  size: 12,
  fixed: "01",
  bindings: [
    ...flags("LOGFILTER-", 1, { RECORD_ENA: 0, ONCE_PER_WAKE_UP_ENA: 1, APPLY_ALL_FILTERS: 2 }),
    unsigned("LOGFILTER-MIN_INTERVAL", 2, 2),
    unsigned("LOGFILTER-TIME_THRS", 4, 2),
    unsigned("LOGFILTER-SPEED_THRS", 6, 2),
    unsigned("LOGFILTER-POSITION_THRS", 8, 4),
  ],
};

const usbHead: View = {
  size: 12,
  bindings: [
    unsigned("USB-VENDOR_ID", 0, 2),
    unsigned("USB-PRODUCT_ID", 2, 2),
    unsigned("USB-POWER", 8, 2),
    ...flags("USB-", 10, { SELFPOW: 1 }),
  ],
};

const inventoryHead: View = { size: 1, bindings: flags("RINV-", 0, { DUMP: 0, BINARY: 1 }) };

const FENCES = [1, 2, 3, 4];

const geofences = (fences: number[]): View => ({
  size: 8 + fences.length * 12,
  fixed: `000${fences.length}`,
  bindings: [
    unsigned("GEOFENCE-CONFLVL", 2),
    unsigned("GEOFENCE-USE_PIO", 4),
    unsigned("GEOFENCE-PINPOL", 5),
    unsigned("GEOFENCE-PIN", 6),
    ...fences.flatMap((fence, index) => [
      signed(`GEOFENCE-FENCE${fence}_LAT`, 8 + index * 12, 4),
      signed(`GEOFENCE-FENCE${fence}_LON`, 12 + index * 12, 4),
      unsigned(`GEOFENCE-FENCE${fence}_RAD`, 16 + index * 12, 4),
    ]),
  ],
});

function showDatum(ram: Settings): Buffer {
  const isUsers = ram.isOn("NAVSPG-USE_USRDAT");
  const number = isUsers ? USER_DATUM : ram.get("OLDDAT-NUMBER");
  const payload = Buffer.alloc(52);
  payload.writeUInt16LE(number);
  payload.write(isUsers ? "USER" : number === 0 ? "WGS84" : "", 2);
  for (const [index, [item, standard]] of Object.entries(WGS84).entries())
    payload.writeDoubleLE(isUsers ? ram.get(`NAVSPG-USRDAT_${item}`) : standard, 8 + index * 8);
  for (const [index, item] of DATUM_SHIFTS.entries())
    payload.writeFloatLE(isUsers ? ram.get(`NAVSPG-USRDAT_${item}`) : 0, 24 + index * 4);
  return payload;
}

/** A u-blox 6's forerunner of a later message, kept as it was given. */
function verbatim(name: string, initial: string): Command {
  const key = `OLDBYTES-${name}`;
  return (payload, { ram }) => {
    if (payload.length * 2 === initial.length)
      return new Map([[key, BigInt(`0x${payload.toString("hex")}`)]]);
    const digits = ram.values.get(key)?.toString(16).padStart(initial.length, "0") ?? initial;
    return payload.length === 0 ? Buffer.from(digits, "hex") : undefined;
  };
}

/** The older messages that backups hold, and that the simulator stores without acting on them. */
export const STORED_MESSAGES: Record<string, Command> = {
  DAT(payload, { ram }) {
    if (payload.length === 0) return showDatum(ram);
    if (payload.length === 2)
      return new Map([["NAVSPG-USE_USRDAT", 0]]).set("OLDDAT-NUMBER", payload.readUInt16LE());
    if (payload.length !== 44) return undefined;
    return new Map(
      DATUM_SHIFTS.map((item, at) => [`NAVSPG-USRDAT_${item}`, payload.readFloatLE(16 + at * 4)]),
    )
      .set("NAVSPG-USRDAT_MAJA", payload.readDoubleLE(0))
      .set("NAVSPG-USRDAT_FLAT", payload.readDoubleLE(8))
      .set("NAVSPG-USE_USRDAT", 1);
  },
  LOGFILTER(payload, { ram }) {
    if (payload.length === 0) return show(logFilter, ram);
    return payload.length === logFilter.size && payload[0] === 1 ? take(logFilter, payload) : undefined;
  },
  RINV(payload, { ram }) {
    const held = textOf("RINV-CHUNK", ram).subarray(0, ram.get("RINV-DATA_SIZE"));
    if (payload.length === 0) return Buffer.concat([show(inventoryHead, ram), held]);
    const data = payload.subarray(1, 31);
    return new Map([
      ...(take(inventoryHead, payload) ?? []),
      ...Object.entries(chunks("RINV-CHUNK", data)),
      ["RINV-DATA_SIZE", data.length],
    ]);
  },
  USB(payload, { ram }) {
    if (payload.length === 0)
      return Buffer.concat([show(usbHead, ram), ...USB_TEXTS.map((item) => textOf(item, ram))]);
    if (payload.length !== usbHead.size + USB_TEXTS.length * TEXT_BYTES) return undefined;
    const texts = USB_TEXTS.flatMap((item, index) =>
      Object.entries(chunks(item, payload.subarray(usbHead.size + index * TEXT_BYTES))),
    );
    return new Map([...(take(usbHead, payload) ?? []), ...texts]);
  },
  GEOFENCE(payload, { ram }) {
    const switchOf = (fence: number): string => `GEOFENCE-USE_FENCE${fence}`;
    if (payload.length === 0)
      return show(geofences(FENCES.filter((fence) => ram.isOn(switchOf(fence)))), ram);
    const [version, count] = payload;
    if (version !== 0 || count > FENCES.length || payload.length !== 8 + count * 12) return undefined;
    const switches = FENCES.map((fence) => [switchOf(fence), Number(fence <= count)] as const);
    return new Map([...(take(geofences(FENCES.slice(0, count)), payload) ?? []), ...switches]);
  },
  FXN: verbatim("FXN", "0c00000000000000000000001027000010270000d007000018fcffff0000000000000000"),
  PM: verbatim("PM", "0006000004900000e8030000102700000000000002000000"),
  TP: verbatim("TP", "40420f00a0860100010100003200000000000000"),
};
