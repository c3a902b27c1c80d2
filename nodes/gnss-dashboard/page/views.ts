// The switch between the page's views. The address's hash names the view: #history, or #history/<detail>.
import { byId, html } from "./dom";
import type { Model } from "./model";
import type { Units } from "./units";

export interface View {
  /** Called on each render while the view is open. `detail` is what follows the slash in the hash. */
  show(model: Model, units: Units, detail: string): void;
}

/** Called when the view is first opened, with its empty and visible `main` element. */
export type CreateView = (element: HTMLElement) => View;

interface Entry {
  link: HTMLElement;
  element: HTMLElement;
  create: CreateView;
  view?: View;
}

const entries = new Map<string, Entry>();

export const hashOf = (id: string, detail = ""): string =>
  detail ? `#${id}/${encodeURIComponent(detail)}` : `#${id}`;

/** The first view is the default. Its element is `#<id>-view`, which is made if the page lacks it. */
export function registerView(id: string, label: string, create: CreateView): void {
  const link = byId("view-switch").appendChild(html("a", { href: hashOf(id) }, label));
  const element =
    document.getElementById(`${id}-view`) ??
    document.body.appendChild(html("main", { id: `${id}-view`, hidden: "" }));
  entries.set(id, { link, element, create });
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export function showView(model: Model, units: Units): void {
  const [id, ...rest] = location.hash.slice(1).split("/");
  const open = entries.get(id) ?? [...entries.values()][0];
  for (const entry of entries.values()) {
    entry.element.hidden = entry !== open;
    entry.link.setAttribute("aria-current", entry === open ? "page" : "false");
  }
  open.view ??= open.create(open.element);
  open.view.show(model, units, decoded(rest.join("/")));
}
