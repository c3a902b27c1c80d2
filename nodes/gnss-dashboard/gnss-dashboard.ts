import { join } from "node:path";
import { GnssError, quote } from "../../src/common/errors";
import { isList, oneOf, plural } from "../../src/common/values";
import { DashboardModel } from "../../src/dashboard/dashboard-model";
import { Fleet, MAX_DEVICES } from "../../src/dashboard/fleet/fleet";
import { SavedFleet } from "../../src/dashboard/fleet/saved-fleet";
import { InputRouter, receiverName } from "../../src/dashboard/input-router";
import { DASHBOARD_SETTINGS } from "../../src/dashboard/settings";
import { COMMANDS, PageServer } from "../../src/dashboard/page-server";
import type { Command } from "../../src/dashboard/page-protocol";
import { watchZones } from "../../src/geofence/registry";
import type { Message, NodeContext } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput } from "../shared/frame-input";
import { kindOf, NOT_DATA } from "../shared/message-kind";
import { doubtful, good, idle, type Status } from "../shared/status";
import type { WireRules } from "../shared/wiring";
import { isOnlyEditorProtected, mount } from "./mount";

const WIRES: WireRules = {
  wrong: [...NOT_DATA, "json", "other"],
  remedy: "Wire gnss-in to it, or a node that sends positions, such as gnss-fix.",
  isStrict: true,
};

function statusOf(viewers: number, limit: number): Status {
  if (viewers === 0) return idle("no viewers");
  return viewers < limit ? good(plural(viewers, "viewer")) : doubtful(`full: ${plural(viewers, "viewer")}`);
}

function obey(model: DashboardModel, command: Command, name: unknown): void {
  if (name === undefined) return model.receivers.forEach((receiver) => receiver.obey(command));
  const receiver = model.find(receiverName(name) ?? "");
  if (receiver) return receiver.obey(command);
  throw new GnssError(
    "BAD_INPUT",
    `msg.source is ${quote(name)}. Give a name that the Live view shows, or leave it out to reset all.`,
  );
}

function forget(model: DashboardModel, { source: given, payload }: Message): void {
  // gnss-geofence takes the name in the payload. The same message must not forget the whole fleet here.
  if (given === undefined && ((typeof payload === "string" && payload !== "") || isList(payload)))
    throw new GnssError(
      "BAD_INPUT",
      `Nothing was forgotten: msg.payload is ${quote(payload)}, but the device's name belongs in msg.source. ` +
        "To forget all devices, send neither.",
    );
  const all = [...model.fleet.devices, ...model.receivers].map(({ name }) => name);
  const names = given === undefined ? all : all.filter((name) => name === receiverName(given));
  if (given !== undefined && names.length === 0)
    throw new GnssError(
      "BAD_INPUT",
      `msg.source is ${quote(given)}. Give a name that the dashboard shows, or leave it out to forget all.`,
    );
  for (const name of names) model.forget(name);
}

/** With the last positions from before a restart. */
function openModel(context: NodeContext): DashboardModel {
  const fleet = new Fleet((name) =>
    context.warnSparingly(
      "forgotten",
      `${quote(name)} was forgotten: a dashboard keeps the ${MAX_DEVICES} devices that were heard last.`,
    ),
  );
  const model = new DashboardModel(fleet);
  const directory = context.storageDirectory;
  if (directory) {
    const saved = new SavedFleet(fleet, join(directory, "fleet.json.gz"), (text) => context.node.warn(text));
    context.onClose(() => saved.close());
  }
  return model;
}

/** Where even a user who has logged in may be unable to change things, a stranger must not. */
function mayViewersReset({ RED, node }: NodeContext, allowReset: boolean): boolean {
  if (!allowReset || !isOnlyEditorProtected(RED)) return allowReset;
  node.warn(
    "Anyone who can reach Node-RED can see this dashboard: adminAuth protects only the editor. Resets from the " +
      'page are therefore off. Set httpNodeAuth in settings.js, or untick "Resets" if the page is meant to be open.',
  );
  return false;
}

export = defineNode("gnss-dashboard", {
  settings: DASHBOARD_SETTINGS,
  credentials: { tileKey: { type: "password" } },
  create(context, settings) {
    const model = openModel(context);
    if (settings.showZones) context.onClose(watchZones((zones) => model.zones.set(zones)));
    const allowReset = mayViewersReset(context, settings.allowReset);
    const pageServer: PageServer = new PageServer(
      model,
      { ...settings, allowReset },
      context.credentials.tileKey,
      {
        failed: (error) => context.reportSparingly(error),
        full: () =>
          context.warnSparingly("full", 'A page was turned away. Close others, or raise "maxClients".'),
        tick: () => context.status.show(statusOf(pageServer.viewers.size, settings.maxClients)),
      },
    );
    context.onClose(() => pageServer.close());
    try {
      context.onClose(
        mount(
          context.RED,
          context.node,
          settings.path,
          (request, response) => void pageServer.serve(request, response),
        ),
      );
    } catch (error) {
      // Its timer would replace the error in the status.
      pageServer.close();
      throw error;
    }

    const router = new InputRouter(model, (work) => context.guard(work));
    context.onClose(() => router.close());
    const input = new FrameInput(context, {
      frame: (frame, info) => router.takeFrame(frame, info),
      end: ({ source }) => router.end(source),
    });
    return (msg) => {
      const command = oneOf(msg.action, COMMANDS);
      if (command) return obey(model, command, msg.source);
      if (msg.action === "forget") return forget(model, msg);
      if (router.takeMessage(msg)) return context.wiring.accept(msg);
      // The wire from chronyc is right, although only some of its reports have a panel.
      if (kindOf(msg) === "clock" || !input.rejects(msg, WIRES)) return input.take(msg);
    };
  },
});
