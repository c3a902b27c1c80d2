import { messageOf } from "../../../src/common/errors";
import { ask } from "../../shared/editor/ask";
import { hint, smallButton } from "../../shared/editor/elements";
import { fieldOf } from "../../shared/editor/form";
import { refclockLines } from "./refclock-lines";
import { asText, type Members } from "../../shared/editor/saved";

const PROPERTIES = ["chronySocket", "shmUnit", "ppsDevice", "phcInterface"];

/** What a SatPulse file sets, as the import reads it. */
async function settingsInFile(path: string): Promise<Members> {
  const { flow } = await ask<{ flow: Members[] }>("satpulse-flow", { path });
  return flow.find(({ type }) => type === "clock-discipline") ?? {};
}

/** Keeps `container` showing the lines for chrony.conf that match the open dialog. */
export function refclockBox(node: EditedNode, container: JQuery): void {
  const text = $<HTMLTextAreaElement>(
    "<textarea class='gnss-lines' readonly aria-label='Lines for chrony.conf'>",
  );
  const copy = smallButton("Copy");
  const advice = hint(" Add this to chrony.conf, then restart chronyd.").prepend(copy);
  const notesBox = $("<div>");
  container.append(text, advice, notesBox);
  let file: { path: string; settings?: Members; note?: string } = { path: "" };

  function update(): void {
    const settings = PROPERTIES.map((name) => [
      name,
      asText(file.settings?.[name]) || fieldOf(node, name).val(),
    ]);
    const { lines, notes } = refclockLines(Object.fromEntries(settings) as Members);
    text.val(lines.join("\n")).attr("rows", 2 * lines.length);
    text.add(advice).toggle(lines.length > 0);
    copy.text("Copy");
    notesBox.empty().append([...notes, ...(file.note ? [file.note] : [])].map(hint));
  }

  async function readFile(): Promise<void> {
    const path = String(fieldOf(node, "configFile").val()).trim();
    if (path === file.path) return;
    const asked: typeof file = (file = { path });
    try {
      if (path) {
        asked.settings = await settingsInFile(path);
        asked.note = "This follows the SatPulse file, whose keys override the form.";
      }
    } catch (error) {
      asked.note = `This leaves out the SatPulse file, which may override it. ${messageOf(error)}`;
    }
    if (container[0].isConnected) update();
  }

  copy.on("click", () => {
    text[0].select();
    // navigator.clipboard is missing on plain HTTP, which is how a Raspberry Pi is usually reached.
    copy.text(document.execCommand("copy") ? "Copied" : "Press Ctrl+C");
  });
  for (const name of PROPERTIES) fieldOf(node, name).on("input change", update);
  fieldOf(node, "configFile").on("change", () => void readFile());
  update();
  void readFile();
}
