import type { Frame } from "../protocol/frame";
import { readUbx } from "../protocol/ubx/decode";

/** MON-VER's `hwVersion` of the generations that have no RXM-MEASX. */
const OLD_HARDWARE: Record<string, number | undefined> = {
  "00040001": 4,
  "00040005": 5,
  "00040007": 6,
  "00070000": 7,
};
/** Sentences of MediaTek, Airoha, Quectel, SiRF, Garmin, CASIC, ST, SkyTraq, Trimble, Ashtech, Septentrio and Magellan. */
const OTHER_MAKERS = /^P(MTK|AIR|Q|SRF|GRM|CAS|STM|STI|TNL|ASH|SSN|MGN)/;
const WHICH_HAVE_IT = "It needs a u-blox M8 or later";

/** Learns from a stream why it may have no measurements. */
export class Absence {
  private readonly protocols = new Set<string>();
  private oldGeneration?: number;
  private isOtherMake = false;
  private hasOldMessages = false;
  private hasNewMessages = false;
  private hasRefused = false;

  observe(frame: Frame): void {
    const { name, protocol, raw } = frame;
    this.protocols.add(protocol);
    if (name === "MON-VER") this.oldGeneration = OLD_HARDWARE[readUbx(frame, "MON-VER")?.hwVersion ?? ""];
    else if (name === "TXT") {
      // The banner that a receiver prints when it starts.
      const [, digit] = /HW +UBX-G([567])/.exec(raw.toString("latin1")) ?? [];
      if (digit) this.oldGeneration = Number(digit);
    } else if (name === "NAV-SOL" || name === "NAV-SVINFO" || name === "NAV-POSLLH")
      this.hasOldMessages = true;
    else if (
      name === "NAV-PVT" ||
      name === "NAV-SAT" ||
      name === "RXM-RAWX" ||
      name === "RXM-SFRBX" ||
      name.startsWith("RXM-MEAS")
    )
      this.hasNewMessages = true;
    else if (name === "ACK-NAK" && raw[6] === 0x06) this.hasRefused = true;
    else if (protocol === "nmea" && OTHER_MAKERS.test(name)) this.isOtherMake = true;
  }

  /** Completes "no RXM-MEASX arrived; …". The first sentence can stand alone as a status. */
  explain(isRecording: boolean): string {
    const { protocols, oldGeneration } = this;
    if (protocols.size === 0)
      return "nor did any other frame. Look at the status under gnss-in, and check that it is wired straight to the filter";
    if (oldGeneration)
      return `a u-blox ${oldGeneration} cannot send it. ${WHICH_HAVE_IT}. For this receiver's positions, use gnss-fix`;
    if (isRecording)
      return "the recording has none here. For the receiver's own positions, use gnss-fix. A ubx-decode in front must let measurements pass";
    if (this.isOtherMake && !protocols.has("ubx"))
      return `this receiver is not a u-blox. ${WHICH_HAVE_IT}. For this receiver's positions, use gnss-fix`;
    const ifAble =
      "On a u-blox M8 or later, ubx-config can switch it on. A NEO-6M, a NEO-7M and other makes cannot send it: use gnss-fix";
    if (!protocols.has("ubx")) return `only ${protocols.has("nmea") ? "NMEA" : "RTCM 3"} did. ${ifAble}`;
    if (this.hasNewMessages || !(this.hasOldMessages || this.hasRefused))
      return "switch it on with ubx-config. It needs a u-blox M8 or later, and a ubx-decode in front must let it pass";
    return `the receiver may be too old. ${ifAble}`;
  }
}
