import type { Device } from "../../../../src/dashboard/fleet/protocol";
import { html, setText } from "../dom";
import { accuracy, age } from "../format";
import type { Units } from "../units";
import type { Devices } from "./devices";

interface Column {
  label: string;
  /** Of the first click. */
  order: "ascending" | "descending";
  value: (device: Device) => string | number | undefined;
}

const COLUMNS: Column[] = [
  { label: "Device", order: "ascending", value: ({ name }) => name },
  { label: "Last seen", order: "descending", value: ({ seen }) => seen },
  { label: "Accuracy", order: "descending", value: (device) => device.accuracy },
  { label: "Refusals", order: "descending", value: ({ refusals = 0 }) => refusals },
];
const ROWS_AT_A_TIME = 50;
const NAMES = new Intl.Collator(undefined, { numeric: true });

/** Devices without the value come last in either order. */
function sorted(devices: Device[], { value }: Column, sign: number): Device[] {
  return [...devices].sort((first, second) => {
    const [a, b] = [value(first), value(second)];
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    return sign * (typeof a === "string" ? NAMES.compare(a, String(b)) : a - Number(b));
  });
}

/** The table of devices, with its search field. */
export class DeviceList {
  readonly element: HTMLElement;
  private readonly search = html("input", {
    id: "fleet-search",
    type: "search",
    placeholder: "Search by name",
    "aria-label": "Search devices",
  });
  private readonly summary = html("span", { id: "fleet-summary", class: "hint" });
  private readonly body = html("tbody");
  private readonly more = html("button", { type: "button", class: "quiet" }, "Show more");
  private readonly headings = COLUMNS.map((column) => this.heading(column));
  private column = COLUMNS[1];
  private order = this.column.order;
  private limit = ROWS_AT_A_TIME;
  private listed?: { from: Device[]; devices: Device[] };
  private isPointedAt = false;

  constructor(
    private readonly onChoose: (name: string) => void,
    private readonly onChange: () => void,
  ) {
    const table = html(
      "table",
      { id: "fleet-table" },
      html("thead", {}, html("tr", {}, ...this.headings)),
      this.body,
    );
    const header = html("header", {}, html("h2", {}, "Devices"), this.summary);
    const rows = html("div", { class: "scroll" }, table, this.more);
    this.element = html("section", { id: "fleet-list", class: "card" }, header, this.search, rows);
    this.search.addEventListener("input", () => this.restart());
    this.body.addEventListener("pointerenter", () => (this.isPointedAt = true));
    this.body.addEventListener("pointerleave", () => (this.isPointedAt = false));
    this.more.addEventListener("click", () => {
      this.limit += ROWS_AT_A_TIME;
      onChange();
    });
  }

  matching(all: Device[]): Device[] {
    const wanted = this.query;
    return wanted ? all.filter(({ name }) => name.toLowerCase().includes(wanted)) : all;
  }

  get query(): string {
    return this.search.value.trim().toLowerCase();
  }

  show(devices: Devices, all: Device[], chosen: string, units: Units): void {
    // Rows must not change places under the pointer or the keyboard's focus.
    const isInUse = this.isPointedAt || this.body.querySelector(":focus-visible") !== null;
    if (!this.listed || (this.listed.from !== all && !isInUse)) {
      const sign = this.order === "ascending" ? 1 : -1;
      this.listed = { from: all, devices: sorted(this.matching(all), this.column, sign) };
    }
    const listed = this.listed.devices;
    const total = `${all.length.toLocaleString("en")} ${all.length === 1 ? "device" : "devices"}`;
    setText(this.summary, this.query ? `${listed.length.toLocaleString("en")} of ${total}` : total);
    this.more.hidden = listed.length <= this.limit;
    this.headings.forEach((cell, index) =>
      cell.setAttribute("aria-sort", COLUMNS[index] === this.column ? this.order : "none"),
    );
    const shown = listed.slice(0, this.limit).map((device) => devices.byName.get(device.name) ?? device);
    while (this.body.rows.length > shown.length) this.body.deleteRow(-1);
    shown.forEach((device, index) => {
      const row = this.body.rows[index] ?? this.addRow();
      const texts = [
        device.name,
        `${age(devices.ageOf(device))} ago`,
        accuracy(device.accuracy, units) ?? "–",
        String(device.refusals ?? 0),
      ];
      texts.forEach((text, column) =>
        setText(row.cells[column].firstElementChild ?? row.cells[column], text),
      );
      row.setAttribute("aria-current", String(device.name === chosen));
    });
  }

  private addRow(): HTMLTableRowElement {
    const name = html("button", { type: "button" });
    const row = html("tr", {}, html("td", {}, name), html("td"), html("td"), html("td"));
    row.addEventListener("click", () => this.onChoose(name.textContent ?? ""));
    return this.body.appendChild(row);
  }

  private heading(column: Column): HTMLElement {
    const button = html("button", { type: "button" }, column.label);
    button.addEventListener("click", () => {
      const reversed = this.order === "ascending" ? "descending" : "ascending";
      this.order = column === this.column ? reversed : column.order;
      this.column = column;
      this.restart();
    });
    return html("th", { scope: "col" }, button);
  }

  private restart(): void {
    [this.listed, this.limit] = [undefined, ROWS_AT_A_TIME];
    this.onChange();
  }
}
