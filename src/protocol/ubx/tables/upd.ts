import { input, is, message, output, reserved, u1 } from "../schema";

const result = { reserved0: reserved(3), response: u1(), reserved1: reserved(3) };

export const UPD = {
  "UPD-SOS": message(
    0x14,
    "Backup of the receiver's state in flash",
    // Create, clear, answer to create, and outcome of the restore at start-up.
    input({ cmd: is(0), reserved0: reserved(3) }),
    input({ cmd: is(1), reserved0: reserved(3) }),
    output({ cmd: is(2), ...result }),
    output({ cmd: is(3), ...result }),
  ),
};
