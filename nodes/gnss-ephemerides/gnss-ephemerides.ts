import { text } from "../../src/common/settings";
import { Ephemerides } from "../../src/locator/ephemerides";
import { EPHEMERIDES, RECEIVER } from "../shared/config-nodes";
import { defineConfigNode } from "../shared/define-node";

export = defineConfigNode(EPHEMERIDES, {
  settings: { path: text(), receiver: text() },
  create(context, settings) {
    const receiver = settings.receiver ? context.config(RECEIVER, settings.receiver) : undefined;
    const ephemerides = new Ephemerides(
      { path: settings.path, directory: context.storageDirectory },
      (warning) => context.warnSparingly("disk", warning),
    );
    context.onClose(() => ephemerides.close());
    if (receiver) {
      context.onStart(() =>
        context.onClose(
          receiver.attach({ frame: (frame, info) => ephemerides.addFrame(frame, info.simulated) }),
        ),
      );
    }
    return ephemerides;
  },
});
