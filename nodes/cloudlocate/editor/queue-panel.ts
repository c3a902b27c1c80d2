import { messageOf } from "../../../src/common/errors";
import { plural } from "../../../src/common/values";
import { addLoginTest } from "../../shared/editor/login-test";
import { ask } from "../../shared/editor/ask";
import { button, complaint, hint } from "../../shared/editor/elements";
import { fieldOf } from "../../shared/editor/form";

interface Queue {
  waiting: number;
  retrying: number;
  givenUp: number;
  leftBehind: { id: string; count: number }[];
}

const REFRESH_MS = 2000;
const row = (...content: JQuery[]): JQuery => $("<div class='form-row'>").append(content);

/** Shows the deployed node's queue, and keeps it current while the dialog is open. */
function queuePanel(node: EditedNode, panel: JQuery): void {
  const route = `cloudlocate/${encodeURIComponent(node.id)}`;
  const [view, result] = [$("<div>"), $("<div aria-live='polite'>")];
  panel.append(view, result);
  let shown: string | undefined;

  function act(action: string, done: string, queue?: string): void {
    result.empty();
    ask<Queue & { changed: number }>(`${route}/action`, { action, queue }).then(
      ({ changed, ...report }) => {
        show(report);
        result.append(hint(`${done} ${plural(changed, "measurement")}.`));
      },
      (error) => result.append(complaint(messageOf(error))),
    );
  }

  function confirmClear(action: string, what: string): void {
    const [yes, no] = [button("Delete"), button("Keep")];
    yes.on("click", () => act(action, "Deleted"));
    no.on("click", () => void result.empty());
    result.empty().append(hint(`Delete ${what}? There is no other copy.`), row(yes, no));
    result[0].scrollIntoView({ block: "nearest" });
  }

  function show(queue: Queue | null): void {
    if (shown === JSON.stringify(queue)) return;
    shown = JSON.stringify(queue);
    view.empty();
    if (!queue)
      return void view.append(hint("The queue shows here while this node is deployed and running."));
    const { waiting, retrying, givenUp, leftBehind } = queue;
    const facts = Object.entries({ Waiting: waiting, "To try again": retrying, "Given up": givenUp });
    const control = (label: string, count: number, click: () => void): JQuery =>
      button(label)
        .prop("disabled", count === 0)
        .on("click", click);
    view.append(
      $("<dl class='gnss-facts'>").append(
        facts.flatMap(([name, count]) => [$("<dt>").text(name), $("<dd>").text(count)]),
      ),
      row(
        control("Retry", retrying + givenUp, () => act("retry", "Trying again with")),
        control("Clear given up", givenUp, () =>
          confirmClear("clear-given-up", "the measurements that were given up"),
        ),
        control("Clear all", waiting + retrying + givenUp, () =>
          confirmClear("clear", "all measurements in the queue"),
        ),
      ),
      ...leftBehind.map(({ id, count }) =>
        row(
          control("Take over", count, () => act("take-over", "Took over", id)),
          $("<div>").text(`${plural(count, "measurement")} of the deleted node ${id}`),
        ),
      ),
    );
  }

  async function refresh(): Promise<void> {
    if (!panel[0].isConnected && shown !== undefined) return;
    try {
      show(await ask<Queue | null>(`${route}/queue`));
    } catch (error) {
      shown = "";
      view.empty().append(complaint(messageOf(error)));
    }
    setTimeout(() => void refresh(), REFRESH_MS);
  }
  void refresh();
}

export function cloudlocateForm(node: EditedNode): void {
  const field = fieldOf(node, "service");
  const service = (): string => String(field.val() ?? "");
  addLoginTest(
    field.closest(".form-row"),
    () => (["", "_ADD_"].includes(service()) ? "Pick or add a service first." : { service: service() }),
    () =>
      RED.nodes.node(service())?.changed
        ? "Your changes to the service are not deployed, so they were not tested."
        : "",
  );
  queuePanel(node, $("#gnss-cloudlocate-queue"));
}
