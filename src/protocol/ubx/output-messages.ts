import { canonicalName, UBX_MESSAGES, ubxNumbers } from "./catalogue";
import { findKey } from "./keys/keys";
import type { Port } from "./keys/message-rates";

/** The class and id by which CFG-MSG knows the NMEA sentences and RTCM messages. */
// prettier-ignore
const OTHER_NUMBERS: Record<string, number> = {
  GGA: 0xf000, GLL: 0xf001, GSA: 0xf002, GSV: 0xf003, RMC: 0xf004, VTG: 0xf005, GRS: 0xf006, GST: 0xf007,
  ZDA: 0xf008, GBS: 0xf009, DTM: 0xf00a, RLM: 0xf00b, GNS: 0xf00d, THS: 0xf00e, VLW: 0xf00f,
  "PUBX-00": 0xf100, "PUBX-03": 0xf103, "PUBX-04": 0xf104,
  "RTCM3-1005": 0xf505, "RTCM3-1006": 0xf506, "RTCM3-1074": 0xf54a, "RTCM3-1077": 0xf54d,
  "RTCM3-1084": 0xf554, "RTCM3-1087": 0xf557, "RTCM3-1094": 0xf55e, "RTCM3-1097": 0xf561,
  "RTCM3-1124": 0xf57c, "RTCM3-1127": 0xf57f, "RTCM3-1230": 0xf5e6, "RTCM3-4072-0": 0xf5fe, "RTCM3-4072-1": 0xf5fd,
};
const PUBX_KEYS: Record<string, string> = { "PUBX-00": "POLYP", "PUBX-03": "POLYS", "PUBX-04": "POLYT" };

/** A message whose output rate can be set, under the name that `msg.topic` gives it. */
export interface OutputMessage {
  name: string;
  classId: number;
  id: number;
}

export function outputMessageNames(): string[] {
  const outputs = [...UBX_MESSAGES.values()].filter(({ layouts }) =>
    layouts.some(({ direction }) => direction === "output"),
  );
  const periodic = outputs.map(({ name }) => name).filter((name) => !/^(ACK|CFG|INF|MGA|UPD)-/.test(name));
  return [...periodic, ...Object.keys(OTHER_NUMBERS)];
}

export function findOutputMessage(spelling: string): OutputMessage | undefined {
  const name = canonicalName(spelling);
  if (Object.hasOwn(OTHER_NUMBERS, name))
    return { name, classId: OTHER_NUMBERS[name] >> 8, id: OTHER_NUMBERS[name] & 0xff };
  const numbers = ubxNumbers(name);
  return numbers && { name, classId: numbers.classId, id: numbers.id };
}

/** The name of the CFG-MSGOUT key that holds a message's rate on a port, if there is one. */
export function rateKeyOf({ name, classId }: OutputMessage, port: Port): string | undefined {
  const item =
    classId === 0xf0
      ? `NMEA_ID_${name}`
      : classId === 0xf1
        ? `PUBX_ID_${PUBX_KEYS[name]}`
        : classId === 0xf5
          ? name.replace("RTCM3-", "RTCM_3X_TYPE")
          : `UBX_${name}`;
  return findKey(`CFG-MSGOUT-${item}_${port}`)?.name;
}
