// Strings become text nodes or attribute values here, never markup.
type Attributes = Record<string, string | number>;
type Child = Node | string;

function fill<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<K extends keyof SVGElementTagNameMap>(
  tag: K,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[K] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function byId(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element "${id}"`);
  return element;
}

/** Leaves equal text alone, which keeps a selection and keeps screen readers quiet. */
export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

const drawnFrom = new WeakMap<Element, string>();

/** Rebuilds an element only when `data` differs from last time, so that focus and tooltips survive. */
export function redraw(element: Element, data: unknown, build: () => Child[]): void {
  const key = JSON.stringify(data) ?? "";
  if (drawnFrom.get(element) === key) return;
  drawnFrom.set(element, key);
  element.replaceChildren(...build());
}

/** A label, and its value if that is known. */
export type Fact = [label: string, value: string | undefined];

/** Fills a `dl`. An unknown value shows as a dash, so that the rows stay in place. */
export function showFacts(list: Element, facts: Fact[]): void {
  const labels = facts.map(([label]) => label);
  redraw(list, labels, () => labels.map((label) => html("div", {}, html("dt", {}, label), html("dd"))));
  list.querySelectorAll("dd").forEach((cell, index) => setText(cell, facts[index][1] ?? "–"));
}

export type Tone = "good" | "warn" | "bad" | "idle";

export function showBadge(badge: HTMLElement, tone: Tone, text: string): void {
  badge.dataset.tone = tone;
  setText(badge, text);
}
