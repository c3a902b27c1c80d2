import { message, output, u1 } from "../schema";

const answered = output({ clsID: u1(), msgID: u1() });

export const ACK = {
  "ACK-NAK": message(0x00, "A command was refused", answered),
  "ACK-ACK": message(0x01, "A command was accepted", answered),
};
