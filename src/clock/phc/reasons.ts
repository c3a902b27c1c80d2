import { codeOf, GnssError, messageOf } from "../../common/errors";
import { reasons, type Reason } from "../reference";

export const PHC_REASONS = reasons({
  PHC_OPENING: ["opening clock", "The hardware clock is being opened."],
  NO_PULSES: [
    "no pulses",
    'No pulses reach the hardware clock. Check the wire, "phcPin", that the link is up and that the receiver has a fix.',
  ],
  NO_TIME: [
    "no trusted time",
    "The receiver states no time that can be trusted, so its pulses are not used. Check its view of the sky.",
  ],
  PULSES_UNPAIRED: [
    "pulses unmatched",
    "The time messages do not follow the pulses promptly and steadily. Set one pulse a second, and raise the baud rate or send fewer messages.",
  ],
  PULSES_ERRATIC: [
    "erratic pulses",
    "The pulses are not where they are expected. Check the wire, and that no other program steers this clock.",
  ],
  CONVERGING: ["converging", "The hardware clock is being brought into line with the pulses."],
  PHC_INACCURATE: [
    "too noisy to lock",
    'The estimated error is above "clockAccuracy". Raise that, or turn the sawtooth correction on and keep draughts off the board.',
  ],
  TIME_JUMPED: [
    "GNSS time jumped",
    "The receiver's time moved further than the clock can have drifted, so it is not followed. If the new time is right, restart the flow.",
  ],
  PHC_JUMPED: [
    "clock was moved",
    "Something else set the hardware clock, so it is being set again. Stop ts2phc or phc2sys, and run ptp4l as a server only.",
  ],
});

const reason = (code: string, label: string, text: string): Reason => ({ code, label, text });

export function deviceReason(error: unknown, name: string): Reason {
  if (error instanceof GnssError) {
    return reason(
      error.code,
      error.code === "KOFFI_MISSING" ? "koffi missing" : "clock unusable",
      error.message,
    );
  }
  switch (codeOf(error)) {
    case "ENOENT":
    case "ENODEV":
    case "ENXIO":
      return reason(
        "PHC_MISSING",
        "no hardware clock",
        `Waiting for ${name}, which is not there. Check "phcInterface".`,
      );
    case "EACCES":
    case "EPERM":
      return reason(
        "PHC_FORBIDDEN",
        "clock forbidden",
        `No permission for the clock of ${name}. Give Node-RED's user read and write access to its /dev/ptp device with a udev rule.`,
      );
    default:
      return reason(
        "PHC_FAILED",
        "clock failed",
        `The clock of ${name} failed (${messageOf(error)}) and will be reopened. Check the link, and that no other program uses the pin.`,
      );
  }
}
