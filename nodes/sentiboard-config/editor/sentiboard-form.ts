import { isRecord } from "../../../src/common/values";
import { checkSetup } from "../../../src/sentiboard/config/checks";
import { sensorPort, triggerAt } from "../../../src/sentiboard/config/names";
import { PRESETS } from "../../../src/sentiboard/config/setup";
import { SENSOR_PORTS, TRIGGERS } from "../../../src/sentiboard/ports";
import { complaint, hint, option } from "../../shared/editor/elements";
import { foldSections, formOf, saveWith } from "../../shared/editor/form";
import { problemLine, problemOf } from "../../shared/editor/problems";
import { asText, asValue, objectToSave, savedObject, type Members } from "../../shared/editor/saved";
import { setupOf } from "./sentiboard-checks";
import { PORT_FIELDS, TRIGGER_FIELDS, type BoardField } from "./sentiboard-fields";
import { framingPreview } from "./sentiboard-preview";

type Group = "ports" | "triggers";
/** Hex digits must stay text, though they may look like a number. */
const TEXT_KEYS = ["sync", "end", "length", "pollMessage"];

/** Rows that were saved under another spelling move to the form's; what fits no row is kept as it is. */
function draftOf(saved: unknown, topicOf: (name: string) => string): Members {
  const draft = savedObject(saved) ?? {};
  for (const [name, row] of Object.entries(draft)) {
    let topic = name;
    problemOf(() => (topic = topicOf(name)));
    if (topic !== name && topic in draft) continue;
    delete draft[name];
    draft[topic] = typeof row === "string" ? (savedObject(row) ?? { preset: row }) : row;
  }
  return draft;
}

function control({ key, options, isLong }: BoardField, row: Members): JQuery {
  const saved = asText(row[key]);
  const field = options ? $("<select>") : $("<input type='text'>").toggleClass("gnss-short", !isLong);
  if (options) {
    const listed = [["", key === "preset" ? "none" : "leave as it is"], ...options];
    if (!listed.some(([value]) => value === saved)) listed.push([saved, saved]);
    field.append(listed.map(option));
  }
  return field.val(saved).on("input change", () => {
    const typed = String(field.val()).trim();
    if (typed === "") delete row[key];
    else row[key] = TEXT_KEYS.includes(key) && !typed.startsWith("[") ? typed : asValue(typed);
  });
}

/** A preset writes into the fields, where it can be seen and changed. */
function followPreset(section: JQuery, row: Members): void {
  const field = (key: string): JQuery => section.find(`[data-key=${key}]`);
  field("preset").on("change", () => {
    const preset: Members | undefined = PRESETS[row.preset as keyof typeof PRESETS];
    if (!preset) return;
    const capture = asText(row.capture).replace(" only", "");
    const values = { length: "", capture, enabled: row.enabled ?? true, ...preset };
    for (const [key, value] of Object.entries(values)) field(key).val(asText(value)).trigger("change");
  });
}

function summaryOf(row: Members): string {
  const { preset, baud, rate, enabled } = row;
  const parts = [
    asText(preset),
    baud === undefined ? "" : `${asText(baud)} baud`,
    rate === undefined ? "" : `${asText(rate)} Hz`,
    enabled === undefined ? "" : ({ true: "on", false: "off" }[asText(enabled)] ?? ""),
  ].filter(Boolean);
  return parts.join(", ") || (Object.keys(row).length > 0 ? `${Object.keys(row).length} set` : "");
}

/** Fills the dialog's ports, triggers and preview. */
export function sentiboardForm(node: EditedNode): void {
  const form = formOf(node);
  const draft = {
    ports: draftOf(node.ports, (name) => sensorPort(name, "ports").topic),
    triggers: draftOf(node.triggers, (name) => triggerAt(name, "triggers").topic),
  };

  function section(group: Group, topic: string, title: string, fields: BoardField[]): JQuery {
    const saved = draft[group][topic];
    const row = (draft[group][topic] = isRecord(saved) ? saved : {});
    const tally = $("<small>");
    const details = $("<details>").attr("data-row", topic).append($("<summary>").text(title).append(tally));
    for (const field of fields) {
      const id = `gnss-board-${topic}-${field.key}`;
      const input = control(field, row).attr({ id, "data-key": field.key, placeholder: "as it is" });
      if (field.example) input.attr("title", `For example ${field.example}`);
      const label = $("<label>").attr("for", id).text(field.label);
      details.append(
        $("<div class='form-row'>").append(label, input, field.unit ? $("<span>").text(field.unit) : []),
      );
    }
    followPreset(details, row);
    const problem = (): string | undefined =>
      problemOf(() => checkSetup(setupOf({ [group]: { [topic]: row } })));
    const block = $("<div>").append(details);
    const line = problemLine($(), problem, details);
    const update = (): void => {
      tally.text(summaryOf(row));
      const key = /^"\w+\.(\w+)"/.exec(problem() ?? "")?.[1];
      details.find(".input-error").removeClass("input-error");
      const culprit = details.find(`[data-key="${key}"]`).addClass("input-error");
      // Under its field; or outside the fold, so that it shows while the row is closed.
      if (culprit.length > 0 && details.prop("open")) culprit.parent().after(line);
      else block.append(line);
    };
    details.on("input change toggle", update);
    update();
    return block;
  }

  form.find("#gnss-board-ports").append(
    SENSOR_PORTS.map(({ topic, label, kind }) => {
      const fields = PORT_FIELDS.filter(({ withoutData }) => withoutData || kind !== "capture");
      return section("ports", topic, label, fields);
    }),
  );
  form.find("#gnss-board-triggers").append(
    TRIGGERS.map(({ topic, label, connectors }) =>
      section("triggers", topic, `${label}: ${connectors.join(", ")}`, TRIGGER_FIELDS),
    ),
    overallCheck(draft, form),
  );
  framingPreview(node, form.find("#gnss-board-preview"), draft.ports, form);

  const toSave = (group: Group): unknown =>
    objectToSave(
      Object.entries(draft[group]).filter(([, row]) => !isRecord(row) || Object.keys(row).length > 0),
      node[group],
    );
  foldSections(node, form.find("#gnss-board-guesses"));
  saveWith(node, () => ({ ports: toSave("ports"), triggers: toSave("triggers") }));
}

/** What concerns several rows at once. */
function overallCheck(draft: Members, form: JQuery): JQuery {
  const box = $("<div id='gnss-board-overall'>");
  const update = (): void => {
    let warnings: string[] = [];
    box.empty();
    const problem = problemOf(() => (warnings = checkSetup(setupOf(draft))));
    if (problem && !form.find(".gnss-problem").text().includes(problem)) box.append(complaint(problem));
    box.append(warnings.map((warning) => hint(`Note, ${warning}`)));
  };
  form.on("input change", update);
  setTimeout(update);
  return box;
}
