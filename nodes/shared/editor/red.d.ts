/** The parts of Node-RED's editor that our dialogs use. */

interface EditedNode {
  id: string;
  type: string;
  _def: { category: string; defaults: Record<string, { value: unknown; type?: string }> };
  [property: string]: unknown;
}

interface Suggestion {
  value: string;
  label: string | JQuery;
}

interface EditableListOptions<Item> {
  addItem(row: JQuery, index: number, item: Partial<Item>): void;
  addButton?: string;
  removable?: boolean;
  scrollOnAdd?: boolean;
  height?: number | "auto";
}

interface JQuery {
  autoComplete(options: { search(text: string): Suggestion[]; minLength?: number }): JQuery;
  editableList<Item>(options: EditableListOptions<Item>): JQuery;
  editableList(method: "addItems", items: unknown[]): void;
  editableList(method: "items"): JQuery;
}

declare const RED: {
  nodes: { node(id: string): { changed?: boolean } | undefined };
  notify(html: string, type: "success" | "error"): unknown;
  view: { importNodes(nodes: object[], options: object): unknown };
};
