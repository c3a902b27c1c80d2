import { text } from "../../src/common/settings";
import type { LinkState } from "../../src/link/link-state";
import { SHARE_SETTINGS } from "../../src/share/settings";
import { Share } from "../../src/share/share";
import { RECEIVER } from "../shared/config-nodes";
import { defineNode } from "../shared/define-node";
import { errorStatus, good, linkStatus, waiting, type Status } from "../shared/status";

export = defineNode("gnss-share", {
  settings: { receiver: text(), ...SHARE_SETTINGS },
  create(context, settings) {
    const receiver = context.config(RECEIVER, settings.receiver);
    const gnss = (): object => ({ source: receiver.name });
    const share: Share = new Share(receiver, settings, {
      changed: () => context.status.show(statusOf(share, receiver.state)),
      event: ({ event, ...payload }) => context.send({ topic: event, payload, gnss: gnss() }),
      failed: (error) => context.reportSparingly(error, { gnss: gnss() }),
      warn: (kind, warning) => context.warnSparingly(kind, warning),
    });
    context.onClose(() => share.close());
    context.onStart(() => share.start());
  },
});

function statusOf({ listener, clientCount }: Share, link: LinkState): Status {
  if (listener === "starting") return waiting("starting");
  if (listener !== "listening") return errorStatus(listener);
  const clients = clientCount === 1 ? "1 client" : `${clientCount} clients`;
  if (link.phase === "connected") return good(clients);
  return clientCount === 0 ? linkStatus(link) : { ...linkStatus(link), text: `${clients}, no data` };
}
