import { messageOf } from "../../../src/common/errors";
import { ask } from "../../shared/editor/ask";
import { button, complaint, hint } from "../../shared/editor/elements";

interface Conversion {
  flow: { id: string }[];
  notes: { key: string; text: string }[];
}

const MAX_BYTES = 256 * 1024;

async function textOf(file: File): Promise<string> {
  if (file.size > MAX_BYTES)
    throw new Error(`${file.name} is too large for a satpulse.toml. Choose that file.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const isLittleEndian = bytes[0] === 0xff || bytes[1] === 0;
  const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  return new TextDecoder(isLittleEndian ? "utf-16le" : isBigEndian ? "utf-16be" : "utf-8").decode(bytes);
}

/** Keys with the same note share it. */
function describe(notes: Conversion["notes"]): JQuery[] {
  const keysByText = new Map<string, string[]>();
  for (const { key, text } of notes) keysByText.set(text, [...(keysByText.get(text) ?? []), key]);
  return [...keysByText].map(([text, keys]) =>
    hint(` ${text}`)
      .css("overflow-wrap", "anywhere")
      .prepend($("<b>").text(`${keys.join(", ")}:`)),
  );
}

function importButton(flow: object[]): JQuery {
  const row = $("<div class='form-row'>");
  const add = button("Import as a new tab").on("click", () => {
    RED.view.importNodes(flow, { generateIds: true });
    row.replaceWith(
      hint(
        'The tab "SatPulse" is added. It has a clock node of its own, so delete this one before you deploy: two must not steer one clock.',
      ),
    );
  });
  return row.append($("<label>"), add);
}

/** Fills `container` with buttons that turn a satpulse.toml into a flow: the one named in `pathField`, or one picked. */
export function satpulseImport(container: JQuery, pathField: JQuery): void {
  const convertNamed = button("Convert to a flow");
  const pick = button("Convert a local file…");
  const picker = $<HTMLInputElement>("<input type='file' accept='.toml,text/plain'>").hide();
  const answer = $("<div class='gnss-satpulse-answer' aria-live='polite'>").css("contain", "inline-size");
  container.append($("<div class='form-row'>").append($("<label>"), convertNamed, pick, picker), answer);

  async function convert(request: () => Promise<object>): Promise<void> {
    convertNamed.add(pick).prop("disabled", true);
    answer.empty().append(hint("Converting…"));
    try {
      const { flow, notes } = await ask<Conversion>("satpulse-flow", await request());
      answer
        .empty()
        .append(
          hint(
            notes.length > 0
              ? "The flow is ready. Its comment node keeps these notes:"
              : "Every key takes effect.",
          ),
          describe(notes),
          importButton(flow),
        );
    } catch (error) {
      answer.empty().append(complaint(messageOf(error)));
    }
    convertNamed.add(pick).prop("disabled", false);
  }

  convertNamed.on("click", () => {
    const path = String(pathField.val() ?? "").trim();
    if (path) void convert(() => Promise.resolve({ path }));
    else
      answer
        .empty()
        .append(hint("Type the path of the file on Node-RED's computer, or convert a local file."));
  });
  pick.on("click", () => picker[0].click());
  picker.on("change", () => {
    const file = picker[0].files?.[0];
    if (file) void convert(async () => ({ text: await textOf(file) })).then(() => picker.val(""));
  });
  pathField.on("input", () => void answer.empty());
}
