import { plural } from "../../../src/common/values";
import { ask } from "../../shared/editor/ask";
import { button, complaint, hint, smallButton } from "../../shared/editor/elements";

const MOST_SHOWN = 50;
const MOST_GENERATED = 10_000;
/** 32 signs that are not mistaken for each other, so 20 of them hold 100 bits. */
const SIGNS = "abcdefghijkmnpqrstuvwxyz23456789";

function newPassword(): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(20)), (byte) => SIGNS[byte % 32]).join("");
}

function newLogins(count: number, taken: Set<string>): string[] {
  const lines: string[] = [];
  for (let number = 1; lines.length < count; number++)
    if (!taken.has(`device-${number}`)) lines.push(`device-${number},${newPassword()}`);
  return lines;
}

function saveFile(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  $("<a>").attr({ href, download: name })[0].click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** Lists, adds and revokes the logins of the deployed node. Passwords never enter the flow. */
export function loginPanel(node: EditedNode, container: JQuery): void {
  const route = `server-logins/${encodeURIComponent(node.id)}`;
  let clientIds: string[] = [];
  const summary = hint();
  const problem = complaint().prop("hidden", true);
  const search = $("<input type='text' aria-label='Search devices' placeholder='Search'>");
  const list = $("<div class='gnss-logins'>");
  const text = $("<textarea rows='3' wrap='off' spellcheck='false' aria-label='New logins'>").attr(
    "placeholder",
    "client id,password\nor: client id,user name,password",
  );
  const count = $("<input type='text' class='gnss-short' aria-label='How many to generate' value='1'>");
  const say = (message = ""): void => void problem.text(message).prop("hidden", !message);

  function show(): void {
    const found = clientIds.filter((id) =>
      id.toLowerCase().includes(String(search.val()).trim().toLowerCase()),
    );
    const row = (id: string): JQuery =>
      $("<div>").append(
        $("<span>").text(id),
        smallButton("Revoke").on("click", () => void change("revoke", [id])),
      );
    list
      .empty()
      .append(found.slice(0, MOST_SHOWN).map(row))
      .toggle(found.length > 0);
    search.toggle(clientIds.length > 5);
    const more = found.length > MOST_SHOWN ? ` The first ${MOST_SHOWN} are shown.` : "";
    summary.text(`${plural(clientIds.length, "login")}.${more} Changes hold at once, without a deploy.`);
  }

  async function change(action: string, payload: unknown): Promise<boolean> {
    try {
      clientIds = await ask<string[]>(route, { action, payload });
    } catch (error) {
      say((error as Error).message);
      return false;
    }
    say();
    show();
    return true;
  }

  async function generate(): Promise<void> {
    const wanted = Number(count.val());
    if (!Number.isInteger(wanted) || wanted < 1 || wanted > MOST_GENERATED)
      return say(`Generate 1 to ${MOST_GENERATED} logins at a time.`);
    // Asked again, so that a login added elsewhere in the meantime is not replaced.
    const taken = new Set(await ask<string[] | null>(route).catch(() => clientIds));
    const csv = ["client id,password", ...newLogins(wanted, taken), ""].join("\n");
    if (await change("add", csv)) saveFile("logins.csv", csv);
  }

  const add = async (): Promise<void> => void ((await change("add", text.val())) && text.val(""));
  const controls = $("<div class='gnss-login-controls'>").append(
    search.on("input", show),
    list,
    text,
    $("<div class='gnss-login-buttons'>").append(
      button("Add").on("click", () => void add()),
      $("<span>").text("or"),
      count,
      button("Generate").on("click", () => void generate()),
    ),
    problem,
    hint("Generate adds new logins and downloads them as logins.csv. Passwords cannot be shown again."),
  );
  // Done must not drop a list that was pasted but not added.
  container.on("gnss:save", () => {
    const payload = String(text.val());
    if (!payload.trim() || !container.is(":visible")) return;
    ask(route, { action: "add", payload }).then(
      () => RED.notify("The logins were added.", "success"),
      ({ message }: Error) => RED.notify($("<p>").text(message)[0].outerHTML, "error"),
    );
  });
  container.append(summary);
  ask<string[] | null>(route).then(
    (found) => {
      if (!found)
        return void summary.text("Deploy this node first. Then open it again, and add your devices here.");
      clientIds = found;
      container.append(controls);
      show();
    },
    ({ message }: Error) => summary.text(message),
  );
}
