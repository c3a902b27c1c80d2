import { bits, group, list, message, output, reserved, REST, u1, u2, u4, x1 } from "../../schema";

const buffers = { pending: list(6, u2("bytes")), usage: list(6, u1("%")), peakUsage: list(6, u1("%")) };

export const TRAFFIC = {
  "MON-IO": message(
    0x02,
    "Bytes and errors on each port",
    output({
      ports: group(REST, {
        rxBytes: u4("bytes"),
        txBytes: u4("bytes"),
        parityErrs: u2(),
        framingErrs: u2(),
        overrunErrs: u2(),
        breakCond: u2(),
        rxBusy: u1(),
        txBusy: u1(),
        reserved0: reserved(2),
      }),
    }),
  ),
  "MON-MSGPP": message(
    0x06,
    "Messages parsed on each port",
    output({
      msg1: list(8, u2()),
      msg2: list(8, u2()),
      msg3: list(8, u2()),
      msg4: list(8, u2()),
      msg5: list(8, u2()),
      msg6: list(8, u2()),
      skipped: list(6, u4("bytes")),
    }),
  ),
  "MON-RXBUF": message(0x07, "Use of the receive buffers", output(buffers)),
  "MON-TXBUF": message(
    0x08,
    "Use of the transmit buffers",
    output({
      ...buffers,
      tUsage: u1("%"),
      tPeakUsage: u1("%"),
      errors: x1({ limit: bits(0, 6), mem: 6, alloc: 7 }),
      reserved0: reserved(1),
    }),
  ),
  "MON-BATCH": message(
    0x32,
    "Fill level of the batch buffer",
    output({
      version: u1(),
      reserved0: reserved(3),
      fillLevel: u2(),
      dropsAll: u2(),
      dropsSinceMon: u2(),
      nextMsgCnt: u2(),
    }),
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
