import { input, message, reserved, u1, u4, x4 } from "../../schema";

export const REQUESTS = {
  "RXM-POSREQ": message(0x40, "Ask for a fix in FixNOW mode", input({})),
  "RXM-PMREQ": message(
    0x41,
    "Go to backup mode",
    input({ duration: u4("ms"), flags: x4({ backup: 1 }) }),
    input({
      version: u1(),
      reserved0: reserved(3),
      duration: u4("ms"),
      flags: x4({ backup: 1, force: 2 }),
      wakeupSources: x4({ uartrx: 3, extint0: 5, extint1: 6, spics: 7 }),
    }),
  ),
};
