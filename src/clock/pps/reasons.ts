import { codeOf, messageOf } from "../../common/errors";
import { reasons, type Reason } from "../reference";

export const PPS_REASONS = reasons({
  PPS_MISSING: [
    "no PPS device",
    "The PPS device does not exist. On a Raspberry Pi, add dtoverlay=pps-gpio,gpiopin=18 (or your pin) to config.txt and restart.",
  ],
  PPS_FORBIDDEN: [
    "PPS forbidden",
    "Node-RED may not read the PPS device. Let its user read the device's folder in /sys/class/pps.",
  ],
  PPS_UNREADABLE: [
    "PPS unreadable",
    "The PPS device cannot be read. Set ppsDevice to a device such as /dev/pps0.",
  ],
  PPS_WAITING: ["waiting for pulse", "Waiting for the first pulses."],
  PPS_NO_PULSES: [
    "no pulses",
    "The PPS device sees no pulses on this edge. Check the wire, the pin number and ppsEdge. Most receivers pulse only with a fix.",
  ],
  PPS_WRONG_RATE: [
    "pulses not 1 Hz",
    "Pulses do not come once a second. Set the receiver's time pulse to 1 Hz, and check the wire for noise.",
  ],
  PPS_WRONG_EDGE: [
    "wrong PPS edge",
    "This edge ends the pulse rather than starting it. Choose the other ppsEdge.",
  ],
  PPS_LATE_MESSAGE: [
    "message too late",
    "Messages come over 0.8 s after the pulse, so its second is in doubt. Try the other ppsEdge; else raise the baud rate or switch messages off.",
  ],
  PPS_SECOND_IN_DOUBT: [
    "second in doubt",
    "Either messages come over a second late, or the system clock is exactly a second fast. Raise the baud rate or switch messages off; if it is the clock, set it once by other means.",
  ],
  PPS_NO_TIME: [
    "pulses, no time",
    "Pulses come, but no trusted second to number them. Check the receiver's messages.",
  ],
  PPS_PAIRING: [
    "pairing pulses",
    "Waiting for several pulses in a row to agree with the receiver's seconds.",
  ],
});

export function deviceReason(path: string, error: unknown): Reason {
  const code = codeOf(error);
  let reason = PPS_REASONS.PPS_UNREADABLE;
  if (code === "ENOENT" || code === "ENODEV") reason = PPS_REASONS.PPS_MISSING;
  if (code === "EACCES" || code === "EPERM") reason = PPS_REASONS.PPS_FORBIDDEN;
  return { ...reason, text: `${reason.text} (${path}: ${messageOf(error)})` };
}
