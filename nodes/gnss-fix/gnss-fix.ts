import { RecentMap } from "../../src/common/recent-map";
import { flag, integer, number, seconds } from "../../src/common/settings";
import { Alarm } from "../../src/common/timing";
import { known } from "../../src/common/values";
import { EPOCH_QUIET_MS, FixAssembler } from "../../src/fix/assembler";
import type { Position } from "../../src/fix/position";
import { Thinning } from "../../src/fix/thinning";
import { isRecording, MAX_SOURCES, type StreamInfo } from "../../src/protocol/stream-info";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput } from "../shared/frame-input";
import { doubtful, good, idle, waiting, type Status } from "../shared/status";

const SETTINGS = {
  interval: seconds(0, 0, 86_400),
  distance: number(0, { min: 0, max: 1e6, unit: "metres" }),
  validOnly: flag(false),
  strict: flag(false),
  earliestYear: integer(undefined, 1980, 2100),
};

const STALE_MS = 15_000;

interface Stream {
  assembler: FixAssembler;
  thinning: Thinning;
  quiet: Alarm;
  latest?: { info: StreamInfo; msg: Message };
}

function statusOf({ valid, mode, rtk, degraded, satellitesUsed }: Position): Status {
  const count = satellitesUsed === undefined ? "" : `, ${satellitesUsed} sats`;
  if (mode === "time-only") return good(`time only${count}`);
  if (!valid) return waiting(`no fix${count}`);
  if (mode === "dead-reckoning") return doubtful("dead reckoning");
  return (mode === "3d" && !degraded ? good : doubtful)(
    (rtk ? `RTK ${rtk}` : `${mode.toUpperCase()} fix`) + count,
  );
}

export = defineNode("gnss-fix", {
  settings: SETTINGS,
  create(context, { interval, distance, validOnly, strict, earliestYear }) {
    const streams = new RecentMap<string, Stream>(MAX_SOURCES, (stream) => stream.quiet.clear());
    const stale = new Alarm(() => context.status.show(waiting("no data")));
    const notBefore = earliestYear === undefined ? undefined : new Date(Date.UTC(earliestYear, 0));

    function announce(stream: Stream, positions: Position[]): void {
      if (!stream.latest) return;
      const { info, msg } = stream.latest;
      for (const position of positions) {
        context.status.show(statusOf(position));
        stale.set(STALE_MS);
        if (!stream.thinning.passes(position, info.receivedAt) || (validOnly && !position.valid)) continue;
        const output: Message = {
          ...msg,
          topic: "position",
          payload: position,
          gnss: known({ ...info, end: undefined }),
        };
        delete output.raw;
        context.send(output);
      }
    }

    function open(name: string): Stream {
      const stream: Stream = {
        assembler: new FixAssembler({ name, notBefore, strict }),
        thinning: new Thinning(interval * 1000, distance),
        quiet: new Alarm(() => context.guard(() => announce(stream, stream.assembler.end()))),
      };
      return stream;
    }

    context.onClose(() =>
      [stale, ...streams.values().map(({ quiet }) => quiet)].forEach((alarm) => alarm.clear()),
    );
    const input = new FrameInput(context, {
      frame(frame, info, msg) {
        const stream = streams.use(info.source, () => open(info.source));
        stream.latest = { info, msg };
        if (!isRecording(info)) stream.quiet.set(EPOCH_QUIET_MS);
        announce(stream, stream.assembler.push(frame, isRecording(info) ? undefined : info.receivedAt));
      },
      end({ source }) {
        const stream = streams.get(source);
        streams.delete(source);
        stream?.quiet.clear();
        if (stream) announce(stream, stream.assembler.end());
        stale.clear();
        context.status.show(idle("end of file"));
      },
    });
    context.status.show(idle("waiting"));
    return (msg) => input.take(msg);
  },
});
