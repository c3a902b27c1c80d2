import { html, redraw, type Tone } from "./dom";

export type Cell = string | undefined | { tone: Tone; text: string } | { share: number };

function content(cell: Cell): Node | string {
  if (typeof cell !== "object") return cell ?? "–";
  if ("tone" in cell) return html("span", { class: "state", "data-tone": cell.tone }, cell.text);
  const fill = html("i");
  fill.style.width = `${Math.round(100 * cell.share)}%`;
  return html("span", { class: "share" }, html("span", {}, fill), `${Math.round(100 * cell.share)}%`);
}

export function showTable(table: HTMLElement, headings: string[], rows: Cell[][]): void {
  table.hidden = rows.length === 0;
  redraw(table, rows, () => [
    html("thead", {}, html("tr", {}, ...headings.map((heading) => html("th", { scope: "col" }, heading)))),
    html(
      "tbody",
      {},
      ...rows.map((row) => html("tr", {}, ...row.map((cell) => html("td", {}, content(cell))))),
    ),
  ]);
}

export function showNotes(list: HTMLElement, notes: string[]): void {
  redraw(list, notes, () => notes.map((note) => html("li", { class: "state", "data-tone": "warn" }, note)));
}
