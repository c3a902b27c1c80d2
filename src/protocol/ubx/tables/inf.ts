import { message, output, REST, text } from "../schema";

const line = output({ str: text(REST) });

export const INF = {
  "INF-ERROR": message(0x00, "Error text", line),
  "INF-WARNING": message(0x01, "Warning text", line),
  "INF-NOTICE": message(0x02, "Notice text", line),
  "INF-TEST": message(0x03, "Test text", line),
  "INF-DEBUG": message(0x04, "Debugging text", line),
};
