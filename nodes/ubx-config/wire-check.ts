import { isBlank } from "../../src/common/settings";
import type { Message } from "../shared/context";
import { isEndMark, sourceInfoOf } from "../shared/frame-input";
import { isStreamData, kindOf, REPORTS } from "../shared/message-kind";
import type { WireRules, Wiring } from "../shared/wiring";

const WIRES: WireRules = {
  wrong: [...REPORTS, "frame", "position", "measurement", "sensor", "ephemerides"],
  remedy:
    "Remove that wire: ubx-config reaches the receiver by itself. Of the outputs of measx-filter, it takes only the third.",
  code: "BAD_SETTING",
};

/** Frames of this many names are a whole stream, and not a trigger that a flow has picked. */
const STREAM_NAMES = 3;

/** Tells a stream that is wired into ubx-config from a message that a flow uses as a request. */
export class WireCheck {
  private readonly ownNames = new Set<unknown>();

  constructor(
    private readonly wiring: Wiring,
    /** The node's own, for messages that name none. */
    private readonly action: string,
    private readonly receiverName: string,
  ) {}

  /** Before the request is tried. */
  rejects(msg: Message): boolean {
    if (!isBlank(msg.action)) return false;
    if (isEndMark(msg)) return true;
    const isWrong = (this.action === "apply" && isStreamData(msg)) || this.isOwnStream(msg);
    return isWrong && this.wiring.rejects(msg, WIRES);
  }

  /** After the request has failed. */
  explains(error: unknown, msg: Message): boolean {
    // A message that names an action is meant for this node, and each such request gets its own error.
    const isWire = isBlank(msg.action) || kindOf(msg) === "result";
    return this.wiring.explains(error, msg, isWire ? WIRES : { ...WIRES, wrong: [] });
  }

  /** For a recording, with which no request is tried. */
  warns(msg: Message): boolean {
    const isWrong = isBlank(msg.action) && this.wiring.rejects(msg, { ...WIRES, code: undefined });
    if (!isWrong) this.wiring.accept(msg);
    return isWrong;
  }

  /** Each answer of the receiver would set off the next request. */
  private isOwnStream(msg: Message): boolean {
    if (!isStreamData(msg) || sourceInfoOf(msg).source !== this.receiverName) return false;
    if (this.ownNames.size < STREAM_NAMES) this.ownNames.add(msg.topic);
    return this.ownNames.size >= STREAM_NAMES;
  }
}
