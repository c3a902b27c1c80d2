import { choice, flag, words } from "../../src/common/settings";
import { Alarm } from "../../src/common/timing";
import { decodeFrame, decodeFrameWithJson } from "../../src/protocol/decoder";
import { decodableNames } from "../../src/protocol/message-names";
import { nameFilter } from "../../src/protocol/name-filter";
import { defineNode } from "../shared/define-node";
import { FrameInput, notBytes, sourceInfoOf, STREAM_ONLY, streamBytesOf } from "../shared/frame-input";
import { NOT_DATA } from "../shared/message-kind";
import { good, waiting } from "../shared/status";
import type { WireRules } from "../shared/wiring";

const SETTINGS = {
  names: words(),
  output: choice("object", ["object", "json"]),
  allowMissingChecksum: flag(false),
};
const SILENCE_MS = 10_000;
const MOST_NAMES = 20;
const WIRES: WireRules = { ...STREAM_ONLY, wrong: [...NOT_DATA, "position"], code: "BAD_INPUT" };

export = defineNode("ubx-decode", {
  settings: SETTINGS,
  routes: [{ access: "read", path: "decodable-messages", handle: decodableNames }],
  create(context, settings) {
    const isKept = nameFilter(settings.names);
    const asJson = settings.output === "json";
    const decode = asJson ? decodeFrameWithJson : decodeFrame;
    const counts = { sent: 0, undecodable: 0 };
    let hasPassedEnd = false;

    const dropped = new Set<string>();
    const silence = new Alarm(explainSilence);
    context.onClose(() => silence.clear());

    function noteDropped(name: string): void {
      if (counts.sent > 0 || dropped.size >= MOST_NAMES) return;
      if (dropped.size === 0) silence.set(SILENCE_MS);
      dropped.add(name);
    }

    function explainSilence(): void {
      if (counts.sent > 0 || dropped.size === 0) return;
      context.wiring.log(
        "nothing kept",
        `Nothing has matched "Keep only" (${settings.names.join(", ")}). The input has ${[...dropped].join(", ")}. ` +
          "Tick one of those, or switch your message on with ubx-config.",
      );
    }

    const input = new FrameInput(context, {
      frame(frame, gnss, msg) {
        if (!isKept(frame.name)) return noteDropped(frame.name);
        const { fields = {}, json = "{}", error, unknown } = decode(frame);
        if (unknown) Object.assign(gnss, { unknown });
        if (error) {
          Object.assign(gnss, { error });
          counts.undecodable++;
          context.warnSparingly("undecodable", `${error} It is passed on with an empty payload.`);
        }
        counts.sent++;
        hasPassedEnd = gnss.end === true;
        context.send({ ...msg, topic: frame.name, payload: asJson ? json : fields, raw: frame.raw, gnss });
      },
      end(gnss) {
        explainSilence();
        // The frame that carried the mark was not kept, or the mark came alone, but later nodes still need it.
        if (!hasPassedEnd) context.send({ topic: "END", payload: asJson ? "{}" : {}, gnss });
        hasPassedEnd = false;
      },
    });

    input.allowMissingChecksum = settings.allowMissingChecksum;

    function showCounts(): void {
      const parts = [`${counts.sent} sent`];
      if (counts.undecodable > 0) parts.push(`${counts.undecodable} faulty`);
      if (input.skippedBytes > 0) parts.push(`${input.skippedBytes} B noise`);
      context.status.show(counts.sent > 0 ? good(parts.join(", ")) : waiting(parts.join(", ")));
    }
    const statusDue = new Alarm(showCounts);
    context.onClose(() => statusDue.clear());

    return (msg) => {
      if (input.rejects(msg, WIRES)) return;
      const bytes = streamBytesOf(msg);
      if (!bytes && !sourceInfoOf(msg).end) throw notBytes(msg.payload);
      if (!statusDue.isSet) statusDue.set(500);
      return input.take(msg, bytes)?.then(showCounts);
    };
  },
});
