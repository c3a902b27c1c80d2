import { basename } from "node:path";
import { QueueControl, type QueueReport } from "../../src/cloudlocate/queue-control";
import type { Uploader } from "../../src/cloudlocate/uploader";
import { GnssError } from "../../src/common/errors";
import { choice, text } from "../../src/common/settings";
import { plural } from "../../src/common/values";
import { isRecord } from "../../src/common/values";
import type { AdminRoute } from "../shared/admin-routes";
import type { NodeContext } from "../shared/context";

export const QUEUE_ACTIONS = ["queue", "retry", "clear", "clear-given-up", "take-over"] as const;
export type QueueAction = (typeof QUEUE_ACTIONS)[number];

/** The nodes that are running, by their ids. */
const running = new Map<string, { control: QueueControl; folder?: string }>();

/** A node that is disabled still owns its queue. In a subflow, the folder's name joins several ids. */
function hasOwner({ RED }: NodeContext, folder: string): boolean {
  if ([...running.values()].some((node) => node.folder === folder)) return true;
  const ids = new Set<string>();
  RED.nodes.eachNode(({ id }) => void ids.add(id));
  const name = folder.replace(/%([\da-f]{2})/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return ids.has(name) || name.split("-").every((id) => ids.has(id));
}

/** Lets the dialog reach the node's queue, and reports the queues that no node owns any more. */
export function controlQueue(context: NodeContext, uploader: Uploader): QueueControl {
  const { storageDirectory: directory, node } = context;
  const control = new QueueControl(uploader, directory, (folder) => hasOwner(context, folder));
  running.set(node.id, { control, folder: directory && basename(directory) });
  context.onClose(() => running.delete(node.id));

  async function reportLeftQueues(): Promise<void> {
    const { leftBehind } = await control.report();
    const count = leftBehind.reduce((sum, queue) => sum + queue.count, 0);
    if (count === 0 || !context.takesInput) return;
    const message = `A cloudlocate node that no longer exists left ${plural(count, "measurement")} in its queue. Open this node and press Take over, or send it the action "take-over".`;
    context.report(new GnssError("QUEUE_LEFT_BEHIND", message), { topic: "queue", payload: { leftBehind } });
  }
  context.onStart(() => void reportLeftQueues());
  return control;
}

/** `changed` is the number of measurements that the action touched. */
export async function carryOut(
  control: QueueControl,
  action: QueueAction,
  queue: unknown,
): Promise<QueueReport & { changed: number }> {
  let changed = 0;
  if (action === "retry") changed = await control.retry();
  else if (action === "clear") changed = await control.clear("all");
  else if (action === "clear-given-up") changed = await control.clear("givenUp");
  else if (action === "take-over") changed = await control.takeOver(text()(queue, "queue") || undefined);
  return { ...(await control.report()), changed };
}

export const ROUTES: AdminRoute[] = [
  {
    access: "read",
    path: "cloudlocate/:id/queue",
    handle: ({ params }) => running.get(params.id)?.control.report() ?? null,
  },
  {
    access: "write",
    path: "cloudlocate/:id/action",
    handle({ params, body }) {
      const { action, queue } = isRecord(body) ? body : {};
      const control = running.get(params.id)?.control;
      if (!control) throw new GnssError("NOT_CONFIGURED", "This node is not running. Deploy it first.");
      return carryOut(control, choice("queue", QUEUE_ACTIONS)(action, "action"), queue);
    },
  },
];
