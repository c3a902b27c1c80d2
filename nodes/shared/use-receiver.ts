import type { LinkState } from "../../src/link/link-state";
import type { Receiver, ReceiverUser } from "../../src/receiver/receiver";
import type { NodeContext } from "./context";
import { linkStatus } from "./status";

const LABELS = { live: undefined, simulator: "simulated", recording: "replaying" };

/** Attaches a node to its receiver for as long as it runs. By default the status follows the link. */
export function useReceiver(context: NodeContext, receiver: Receiver, user: ReceiverUser = {}): void {
  const state = (link: LinkState): void => {
    context.status.show(linkStatus(link, LABELS[receiver.options.transport.kind]));
    user.state?.(link);
  };
  context.onStart(() => context.onClose(receiver.attach({ ...user, state })));
}
