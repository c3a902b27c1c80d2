import { findPortId, SENSOR_PORTS, splitPortList, topicOf, TRIGGERS } from "../../../src/sentiboard/ports";
import { ask } from "./ask";
import { hint, suggest } from "./elements";
import { fieldOf } from "./form";
import { check, isPlaceholder } from "./validators";

interface DataReport {
  link: string;
  ports: Record<string, { id: number; frames: number; errors: number; rate?: number }>;
  skippedBytes: number;
  clock: { timePort?: number; driftPpm?: number };
}

const REFRESH_MS = 1000;
const KNOWN = [...SENSOR_PORTS, ...TRIGGERS];
const LISTS = { ports: "Send", batchPorts: "Batch" };

const isPort = (name: string): boolean => findPortId(name) !== undefined;
export const boardPort = check(isPort, "a port such as uart1");
export const boardPortList = check((text) => splitPortList(text).every(isPort), "ports such as uart1, spi1");

export function suggestBoardPorts(node: EditedNode, property: string): void {
  suggest(fieldOf(node, property), () =>
    SENSOR_PORTS.map(({ topic, label }) => ({ value: topic, note: label })),
  );
}

function summaryOf({ link, skippedBytes, clock }: DataReport): string {
  if (link === "idle") return "No deployed node reads this board yet.";
  if (link !== "connected" && link !== "ended")
    return "No data comes from the board. The node's status says why.";
  const tie =
    clock.timePort === undefined
      ? "Not tied to UTC"
      : `Tied to UTC by ${topicOf(clock.timePort)}, drift ${clock.driftPpm?.toFixed(2)} ppm`;
  return `${link === "ended" ? "The recording is over. " : ""}${tie}; ${skippedBytes} bytes skipped.`;
}

/** A table whose ticks edit the two lists of ports, with what the deployed board sends on each. */
export function boardPorts(node: EditedNode, container: JQuery): void {
  const body = $("<tbody>");
  const note = hint();
  const titles = ["Port", "Topic", ...Object.values(LISTS), "Rate", "Frames", "Errors"];
  const head = $("<thead>").append($("<tr>").append(titles.map((title) => $("<th>").text(title))));
  container.append($("<table class='gnss-board-ports'>").append(head, body), note);
  const figures = new Map<number, JQuery[]>();

  function tick(property: string, id: number, label: string): JQuery {
    const field = fieldOf(node, property);
    const names = (): string[] => splitPortList(String(field.val() ?? ""));
    const box = $("<input type='checkbox'>").attr("aria-label", label);
    const show = (): void => {
      box.prop("checked", names().map(findPortId).includes(id)).prop("disabled", isPlaceholder(field.val()));
    };
    box.on("change", () => {
      const others = names().filter((name) => findPortId(name) !== id);
      field.val([...others, ...(box.prop("checked") ? [topicOf(id)] : [])].join(", ")).trigger("change");
    });
    field.on("change input", show);
    show();
    return $("<td>").append(box);
  }

  function addRow(id: number, label: string): void {
    const cells = [$("<td>"), $("<td>"), $("<td>")];
    figures.set(id, cells);
    const ticks = Object.entries(LISTS).map(([property, verb]) => tick(property, id, `${verb} ${label}`));
    body.append($("<tr>").append($("<td>").text(label), $("<td>").text(topicOf(id)), ticks, cells));
  }

  function show(answer: DataReport | { problem: string }): void {
    const ports = "ports" in answer ? Object.values(answer.ports) : [];
    for (const { id } of ports) if (!figures.has(id)) addRow(id, `Id ${id}`);
    for (const [id, cells] of figures) {
      const { rate, frames, errors } = ports.find((port) => port.id === id) ?? {};
      const texts = [rate === undefined ? "" : `${rate.toFixed(1)}/s`, frames, errors];
      cells.forEach((cell, index) => cell.text(texts[index] ?? ""));
    }
    note.text("ports" in answer ? summaryOf(answer) : answer.problem);
  }

  async function refresh(): Promise<void> {
    const board = encodeURIComponent(String(fieldOf(node, "board").val() || "none"));
    show(
      await ask<DataReport>(`sentiboard-traffic/${board}`).catch(({ message }: Error) => ({
        problem: message,
      })),
    );
    // Removing the dialog removes its elements' data; opening another on top of it only detaches them.
    setTimeout(() => void (body.data("isOpen") && refresh()), REFRESH_MS);
  }

  for (const { id, label } of KNOWN) addRow(id, label);
  body.data("isOpen", true);
  void refresh();
}
