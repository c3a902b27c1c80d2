import { RecentMap } from "../../src/common/recent-map";
import { flag, integer, number, seconds } from "../../src/common/settings";
import { Alarm } from "../../src/common/timing";
import { known } from "../../src/common/values";
import type { Position } from "../../src/fix/position";
import { Selection } from "../../src/fix/selection";
import { FixStreams } from "../../src/fix/streams";
import { MAX_SOURCES, type StreamInfo } from "../../src/protocol/stream-info";
import type { Message } from "../shared/context";
import { defineNode } from "../shared/define-node";
import { FrameInput, STREAM_ONLY } from "../shared/frame-input";
import { rejectsUnsolved } from "../shared/measurement-input";
import { doubtful, good, idle, waiting, type Status } from "../shared/status";
import { NEEDS_POSITION } from "../shared/stream-check";

const SETTINGS = {
  interval: seconds(0, 0, 86_400),
  distance: number(0, { min: 0, max: 1e6, unit: "metres" }),
  validOnly: flag(false),
  strict: flag(false),
  earliestYear: integer(undefined, 1980, 2100),
};

const STALE_MS = 15_000;

interface Origin {
  info: StreamInfo;
  msg: Message;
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
    const selections = new RecentMap<string, Selection<Origin>>(MAX_SOURCES, (oldest) => oldest.release());
    const stale = new Alarm(() => context.status.show(waiting("no data")));
    const notBefore = earliestYear === undefined ? undefined : new Date(Date.UTC(earliestYear, 0));
    const select = (): Selection<Origin> =>
      new Selection({ intervalMs: interval * 1000, distance, validOnly }, send);

    function send(payload: Position, { info, msg }: Origin, isLast: boolean): void {
      const gnss = known({ ...info, end: isLast || undefined });
      const output: Message = { ...msg, topic: "position", payload, gnss };
      delete output.raw;
      context.send(output);
    }

    const streams = new FixStreams<Origin>(
      {
        position(position, origin) {
          context.status.show(statusOf(position));
          stale.set(STALE_MS);
          selections.use(origin.info.source, select).take(position, origin);
        },
        guard: (work) => context.guard(work),
      },
      { notBefore, strict },
    );

    context.onClose(() => stale.clear());
    context.onClose(() => streams.close());
    const input = new FrameInput(context, {
      needs: NEEDS_POSITION,
      frame: (frame, info, msg) => streams.push(frame, info, { info, msg }),
      end({ source }) {
        streams.end(source);
        selections.get(source)?.release(true);
        selections.delete(source);
        stale.clear();
        context.status.show(idle("end of file"));
      },
    });
    context.status.show(idle("waiting"));
    return (msg) => {
      if (!rejectsUnsolved(context, msg) && !input.rejects(msg, STREAM_ONLY)) return input.take(msg);
    };
  },
});
