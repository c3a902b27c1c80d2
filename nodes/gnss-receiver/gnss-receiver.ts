import { createReceiver, RECEIVER_SETTINGS } from "../../src/receiver/sources";
import { listSerialPorts } from "../../src/receiver/serial-ports";
import { RECEIVER } from "../shared/config-nodes";
import { defineConfigNode } from "../shared/define-node";

export = defineConfigNode(RECEIVER, {
  settings: RECEIVER_SETTINGS,
  routes: [{ access: "read", path: "ports", handle: () => listSerialPorts() }],
  create(context, settings) {
    const receiver = createReceiver(settings);
    context.onClose(() => receiver.close());
    return receiver;
  },
});
