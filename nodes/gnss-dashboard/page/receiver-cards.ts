// The filter's verdicts, survey-in and jamming.
import type {
  FilterPanel,
  JammingPanel,
  JammingState,
  ReceiverState,
  SurveyPanel,
} from "../../../src/dashboard/page-protocol";
import { showCard } from "./card";
import { byId, showFacts, type Tone } from "./dom";
import { accuracy, age, coordinate, duration, measure } from "./format";
import type { Model } from "./model";
import { type Cell, showNotes, showTable } from "./table";
import type { Units } from "./units";

const SURVEY: Record<SurveyPanel["state"], [Tone, string]> = {
  idle: ["idle", "Not started"],
  running: ["idle", "Running"],
  done: ["good", "Done"],
};
const JAMMING: Record<JammingState, [Tone, string]> = {
  ok: ["good", "Clear"],
  warning: ["warn", "Interference"],
  critical: ["bad", "Jammed"],
};
const ANTENNA = { ok: "OK", short: "Shorted", open: "Open" };
const SPOOFING = {
  indicated: "There are signs of spoofing.",
  affirmed: "There are several signs of spoofing.",
};

function fillFilter({ accepted, refused, verdicts }: FilterPanel, model: Model): [Tone, string] {
  showFacts(byId("filter-facts"), [
    ["Accepted", String(accepted)],
    ["Refused", String(refused)],
  ]);
  const rows = verdicts.map((verdict): Cell[] => [
    verdict.ok ? { tone: "good", text: "Accepted" } : { tone: "warn", text: "Refused" },
    verdict.fallback ? `${verdict.text} (fallback: ${verdict.fallback})` : verdict.text,
    age(model.ageOf(verdict)),
  ]);
  showTable(byId("filter-table"), ["Verdict", "Detail", "Age"], rows.reverse());
  return verdicts.at(-1)?.ok ? ["good", "Accepted"] : ["warn", "Refused"];
}

function fillSurvey(survey: SurveyPanel, units: Units): [Tone, string] {
  showFacts(byId("survey-facts"), [
    ["Accuracy", accuracy(survey.accuracy, units)],
    ["Duration", duration(survey.duration)],
    ["Latitude", coordinate(survey.lat, "NS", 8)],
    ["Longitude", coordinate(survey.lon, "EW", 8)],
    ["Height above ellipsoid", measure(survey.altEllipsoid, units.near, 2)],
    ["Observations", String(survey.observations)],
  ]);
  return SURVEY[survey.state];
}

function fillJamming({ state, spoofing = "none", bands, frequencies = [] }: JammingPanel): [Tone, string] {
  const rows = bands.map(({ name, state, interference, gain, noise, antenna }): Cell[] => [
    state ? { tone: JAMMING[state][0], text: name } : name,
    { share: interference },
    { share: gain },
    String(noise),
    antenna && ANTENNA[antenna],
  ]);
  showTable(byId("jamming-table"), ["Band", "Interference", "Gain", "Noise", "Antenna"], rows);
  showNotes(byId("jamming-notes"), [
    ...(spoofing === "none" ? [] : [SPOOFING[spoofing]]),
    ...frequencies
      .filter(({ jammed }) => jammed)
      .map(({ hertz }) => `${(hertz / 1e6).toFixed(2)} MHz is jammed.`),
  ]);
  if (spoofing !== "none" && state !== "critical") return ["bad", "Spoofing"];
  return state ? JAMMING[state] : ["idle", "Monitor off"];
}

export function showReceiverCards(model: Model, receiver: ReceiverState | undefined, units: Units): void {
  showCard("filter", model, receiver?.filter, (filter) => fillFilter(filter, model));
  showCard("survey", model, receiver?.survey, (survey) => fillSurvey(survey, units));
  showCard("jamming", model, receiver?.jamming, fillJamming);
}
