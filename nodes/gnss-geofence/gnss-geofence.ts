import { join } from "node:path";
import { GnssError, quote } from "../../src/common/errors";
import { choice, number, seconds, withDefault } from "../../src/common/settings";
import { isRecord, oneOf, plural } from "../../src/common/values";
import type { Position } from "../../src/fix/position";
import { positionIn, readPosition } from "../../src/fix/position-input";
import { ACTIONS, deviceName, perform } from "../../src/geofence/actions";
import { Geofence } from "../../src/geofence/geofence";
import { LONGEST_DWELL, readZones } from "../../src/geofence/read-zones";
import { publishZones, zonesChanged } from "../../src/geofence/registry";
import type { IgnoredBecause, Outcome } from "../../src/geofence/tracker";
import { collectionOf, type Zone } from "../../src/geofence/zone";
import type { Message, Output } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { NOT_DATA } from "../shared/message-kind";
import { doubtful, errorStatus, fitting, good, idle, waiting, type Status } from "../shared/status";
import type { WireRules } from "../shared/wiring";

const SETTINGS = {
  zones: withDefault([], readZones),
  margin: number(10, { min: 0, max: 100_000, unit: "metres" }),
  dwell: seconds(300, 0, LONGEST_DWELL),
};

const WIRES: WireRules = {
  wrong: [...NOT_DATA, "frame", "measurement", "sensor", "bytes", "json"],
  remedy: "Wire a node that sends positions to it, such as gnss-fix. To change zones, set msg.action.",
  code: "BAD_INPUT",
};

const IGNORED: Record<IgnoredBecause, { status: Status; advice?: string }> = {
  "no-fix": { status: waiting("no fix") },
  unchecked: {
    status: doubtful("position unchecked"),
    advice: "had too few satellites to be checked. Such positions cause no events.",
  },
  late: {
    status: doubtful("late position"),
    advice:
      'is older than one that came before. Such positions cause no events. To play a recording again, first send msg.action "forget-all".',
  },
};

const LONGEST_DEVICE_NAME = 500;
const ZONE_EDITS = ["add", "replace", "remove"] as const;
/** In metres. A smaller circle is lost in the errors of an ordinary receiver. */
const SMALL_RADIUS = 10;
const readAction = choice(undefined, ACTIONS);

function positionOf(given: Record<string, unknown>, { gnss }: Message): Position {
  const name = deviceName(given.name) ?? deviceName(isRecord(gnss) ? gnss.source : undefined) ?? "gnss";
  if (name.length > LONGEST_DEVICE_NAME)
    throw new GnssError(
      "BAD_INPUT",
      `The name ${quote(name)} is too long. Use up to ${LONGEST_DEVICE_NAME} characters.`,
    );
  // Many trackers send zeros while they have no fix.
  const isUnfilled = given.valid !== true && given.lat === 0 && given.lon === 0;
  return readPosition(isUnfilled ? { valid: false } : given, name);
}

function statusOf({ zones, tracker }: Geofence, name: string | undefined): Status {
  if (zones.size === 0) return doubtful("no zones");
  if (name === undefined) return idle(plural(zones.size, "zone"));
  if (tracker.size > 1) return good(plural(tracker.size, "device"));
  const inside = tracker.zonesOf(name);
  if (inside.length === 0) return good("in no zone");
  return good(fitting(`in ${inside.join(", ")}`, `in ${plural(inside.length, "zone")}`));
}

/** Those who mean a tiny circle have lowered the margin. */
function smallCircleAdvice(zones: Zone[], margin: number): string | undefined {
  const least = Math.min(SMALL_RADIUS, margin);
  const small = zones.find(({ properties: { radius = Infinity } }) => radius < least)?.properties;
  return (
    small &&
    `Zone ${quote(small.name)} has a radius of only ${small.radius} m, so devices may never enter it. ` +
      "Give the radius in metres, not kilometres. If the zone is meant to be so small, lower the margin."
  );
}

export = defineNode("gnss-geofence", {
  settings: SETTINGS,
  create(context, { zones, ...options }) {
    const { storageDirectory, RED } = context;
    let saveError: GnssError | undefined;
    let status: Status | undefined;
    let isStopping = false;
    const show = (next = status): void => {
      status = next;
      if (status) context.status.show(saveError ? errorStatus(saveError) : status);
    };
    const geofence = new Geofence(zones, options, storageDirectory && join(storageDirectory, "state.jsonl"), {
      warn: (kind, text) => context.warnSparingly(kind, text),
      saved(error) {
        saveError = error;
        if (error) context.reportSparingly(error);
        show();
      },
    });
    context.stopping.add(() => (isStopping = true));
    context.onClose(() => geofence.close());
    context.onClose(publishZones(geofence.zones));
    show(statusOf(geofence, undefined));
    const checkSizes = (added: Zone[]): void => {
      const advice = smallCircleAdvice(added, options.margin);
      if (advice) context.warnSparingly("small", advice);
    };
    checkSizes(geofence.zones.zones);

    function takePosition(
      given: Record<string, unknown>,
      msg: Message,
      send: (output: Output) => void,
    ): void {
      const position = positionOf(given, msg);
      const { name } = position;
      const now = Date.now();
      // An event might reach nobody now. The device's next position will cause it instead.
      const { events, ignored }: Outcome = isStopping ? { events: [] } : geofence.take(position, now);
      const { status: fault, advice } = ignored ? IGNORED[ignored] : { status: undefined, advice: undefined };
      context.wiring.accept(msg);
      if (ignored && advice) context.wiring.log(ignored, `A position of ${quote(name)} ${advice}`);
      show(fault ?? statusOf(geofence, name));

      const located = { ...given, zones: geofence.tracker.zonesOf(name) };
      for (const { event, zone } of events) {
        const time = position.time ?? new Date(now).toISOString();
        const payload = { event, zone, name, time, position: located };
        send([RED.util.cloneMessage({ ...msg, topic: event, payload }), null, null]);
      }
      send([null, Object.assign(msg, { payload: located }), null]);
    }

    return (msg, send) => {
      const given = positionIn(msg);
      // A position may still carry the action of an earlier node, but a new zone may have lat and lon too.
      if (given && !oneOf(msg.action, ZONE_EDITS)) return takePosition(given, msg, send);
      const action = readAction(msg.action, "msg.action");
      if (!action) {
        if (context.wiring.rejects(msg, WIRES)) return;
        throw new GnssError(
          "BAD_INPUT",
          `msg.payload is ${quote(msg.payload)}, and no position. Give it lat and lon, or set msg.action to change zones.`,
        );
      }
      checkSizes(perform(geofence, action, msg.payload));
      if (action !== "list") zonesChanged.emit();
      show(statusOf(geofence, undefined));
      // Copying every zone is costly when a flow adds thousands, one by one.
      if ((context.node as { wires?: string[][] }).wires?.[2]?.length) {
        const payload = structuredClone(collectionOf(geofence.zones.zones));
        send([null, null, Object.assign(msg, { topic: "zones", payload })]);
      }
      return geofence.sync();
    };
  },
});
