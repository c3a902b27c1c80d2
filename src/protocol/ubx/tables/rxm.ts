import { bits, group, i4, list, message, output, reserved, u1, u2, u4, x1 } from "../schema";

/** u-blox has not published what is inside the compact measurements. */
const compact = (size: number) => output({ payload: list(size, u1()) });

export const RXM = {
  "RXM-MEASX": message(
    0x14,
    "Code phases and Dopplers",
    output({
      version: u1(),
      reserved0: reserved(3),
      gpsTOW: u4("ms"),
      gloTOW: u4("ms"),
      bdsTOW: u4("ms"),
      reserved1: reserved(4),
      qzssTOW: u4("ms"),
      gpsTOWacc: u2("ms", 2 ** -4),
      gloTOWacc: u2("ms", 2 ** -4),
      bdsTOWacc: u2("ms", 2 ** -4),
      reserved2: reserved(2),
      qzssTOWacc: u2("ms", 2 ** -4),
      numSV: u1(),
      flags: x1({ towSet: bits(0, 2) }),
      reserved3: reserved(8),
      svs: group("numSV", {
        gnssId: u1(),
        svId: u1(),
        cNo: u1("dBHz"),
        mpathIndic: u1(),
        dopplerMS: i4("m/s", 0.04),
        dopplerHz: i4("Hz", 0.2),
        wholeChips: u2(),
        fracChips: u2(),
        codePhase: u4("ms", 2 ** -21),
        intCodePhase: u1("ms"),
        pseuRangeRMSErr: u1(),
        reserved4: reserved(2),
      }),
    }),
  ),
  "RXM-MEASD12": message(0x80, "Compact Doppler measurements, 12 bytes", compact(12)),
  "RXM-MEASC12": message(0x82, "Compact code measurements, 12 bytes", compact(12)),
  "RXM-MEAS20": message(0x84, "Compact measurements, 20 bytes", compact(20)),
  "RXM-MEAS50": message(0x86, "Compact measurements, 50 bytes", compact(50)),
};
