import { bits, group, list, message, output, reserved, REST, text, u1, u2, u4, x1 } from "../schema";

export const MON = {
  "MON-VER": message(
    0x04,
    "Firmware and hardware versions",
    output({ swVersion: text(30), hwVersion: text(10), extension: list(REST, text(30)) }),
  ),
  "MON-COMMS": message(
    0x36,
    "Traffic on each port",
    output({
      version: u1(),
      nPorts: u1(),
      txErrors: x1({ mem: 0, alloc: 1, outputPort: bits(2, 3) }),
      reserved0: reserved(1),
      protIds: list(4, u1()),
      ports: group("nPorts", {
        portId: u2(),
        txPending: u2("bytes"),
        txBytes: u4("bytes"),
        txUsage: u1("%"),
        txPeakUsage: u1("%"),
        rxPending: u2("bytes"),
        rxBytes: u4("bytes"),
        rxUsage: u1("%"),
        rxPeakUsage: u1("%"),
        overrunErrs: u2(),
        msgs: list(4, u2()),
        reserved1: reserved(8),
        skipped: u4("bytes"),
      }),
    }),
  ),
};
