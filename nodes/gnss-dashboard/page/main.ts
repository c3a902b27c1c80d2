import type { Command } from "../../../src/dashboard/page-protocol";
import { showComputerCards } from "./computer-cards";
import { connect, type LinkState, sendCommand } from "./connection";
import { byId } from "./dom";
import { FleetView } from "./fleet/fleet-view";
import { showHeader, showLink } from "./header";
import { acceptDroppedFiles, createHistoryView } from "./history/history-view";
import { TrackMap } from "./map";
import { leadOf, Model } from "./model";
import { showMotion } from "./motion-cards";
import { showBanners } from "./playback";
import { recall, remember } from "./preferences";
import { showReceiverCards } from "./receiver-cards";
import { showScatter, startScatterCopy } from "./scatter-card";
import { showSignals } from "./signal-bars";
import { showSky } from "./sky-plot";
import { startThemeSwitch } from "./theme";
import { isUnitsName, UNITS, type Units } from "./units";
import { registerView, showView } from "./views";
import { showZones } from "./zones";

const PROBLEM_SHOWN_MS = 8000;

const model = new Model();
const map = new TrackMap(choose);
const unitInputs = document.querySelectorAll<HTMLInputElement>("input[name=units]");
let chosenName = recall("receiver");
let chosenUnits = recall("units");
let link: LinkState = "connecting";
let problem = "";
let isRenderDue = false;
let ageTimer: number | undefined;

function chosenReceiver() {
  const all = [...model.receivers.values()];
  return all.find(({ name }) => name === chosenName) ?? all.find(leadOf) ?? all.at(0);
}

function render(): void {
  isRenderDue = false;
  // Readings grow stale without an event. A hidden page gets no frames, which ends this loop too.
  clearTimeout(ageTimer);
  ageTimer = window.setTimeout(requestRender, 1000);

  const receiver = chosenReceiver();
  const unitsName = isUnitsName(chosenUnits) ? chosenUnits : (model.settings?.units ?? "kmh");
  const units = UNITS[unitsName];
  for (const input of unitInputs) input.checked = input.value === unitsName;
  showLink(link, problem);
  showZones(model.panels.zones);
  showHeader(model, receiver, choose);
  showView(model, units);
}

function showLive(model: Model, units: Units): void {
  const receiver = chosenReceiver();
  const lead = receiver && leadOf(receiver);
  showBanners(model, receiver);
  showScatter(receiver, units);
  // Charts measure their cards, so they come after the cards that share their rows.
  showSky(lead?.value.satellites ?? []);
  showSignals(lead?.value.satellites ?? []);
  showMotion(model, receiver, units);
  showReceiverCards(model, receiver, units);
  showComputerCards(model);
  if (lead) map.show(model, receiver, units);
  const { clock, chronySources, chronyTracking } = model.panels;
  byId("empty").hidden =
    !model.settings || !!model.panels.fleetSize || !!(receiver ?? clock ?? chronySources ?? chronyTracking);
}

function requestRender(): void {
  if (!isRenderDue) requestAnimationFrame(render);
  isRenderDue = true;
}

function choose(name: string): void {
  remember("receiver", (chosenName = name));
  requestRender();
}

function command(name: Command): void {
  sendCommand(name, chosenReceiver()?.name ?? "", model.token).catch((error: Error) => {
    problem = `The reset failed. ${error.message}`;
    setTimeout(() => (problem = ""), PROBLEM_SHOWN_MS);
    requestRender();
  });
}

for (const input of unitInputs) {
  input.addEventListener("change", () => {
    remember("units", (chosenUnits = input.value));
    requestRender();
  });
}
byId("reset-top-speed").addEventListener("click", () => command("reset-top-speed"));
byId("reset-trip").addEventListener("click", () => (byId("confirm") as HTMLDialogElement).showModal());
byId("reset-scatter").addEventListener("click", () => command("reset-scatter"));
startScatterCopy();
byId("confirm-reset").addEventListener("click", () => command("reset-trip"));
registerView("live", "Live", () => ({ show: showLive }));
registerView("history", "History", createHistoryView);
registerView("fleet", "Fleet", (element) => new FleetView(element, requestRender));
addEventListener("hashchange", requestRender);
addEventListener("resize", requestRender);
// Maps and charts on a canvas must be drawn again in a new theme.
new MutationObserver(requestRender).observe(document.documentElement, { attributeFilter: ["data-theme"] });
acceptDroppedFiles();
startThemeSwitch(byId("theme"));
connect(
  (event) => model.apply(event),
  (state) => {
    link = state;
    model.isCutOff = state !== "live";
    requestRender();
  },
);
