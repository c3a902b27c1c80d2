import type { Reading } from "../../../src/dashboard/page-protocol";
import { byId, showBadge, type Tone } from "./dom";
import { age } from "./format";
import type { Model } from "./model";

/** Hides a card that has no reading. Otherwise its badge gives `state`, or says how stale the reading is. */
export function showCard<T>(
  id: string,
  model: Model,
  reading: Reading<T> | undefined,
  fill: (value: T) => [Tone, string],
): void {
  const card = byId(id);
  card.hidden = !reading;
  if (!reading) return;
  const state = fill(reading.value);
  const isStale = model.isStale(reading);
  card.classList.toggle("stale", isStale);
  const [tone, text]: [Tone, string] = isStale ? ["warn", `Stale · ${age(model.ageOf(reading))}`] : state;
  showBadge(byId(`${id}-badge`), tone, text);
}
