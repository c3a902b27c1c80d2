import type { TaggedFrame } from "../framing/framer";
import { LiveFramer } from "../framing/live-framer";
import { bareSentence } from "./bare-sentence";
import { TextForms } from "./text-forms";

const LINE_ENDING = Buffer.from("\r\n");
const DOLLAR = 0x24;
/** The shortest frame, in hex. */
const SHORTEST_TEXT = 12;

/** A framer for what arrives in messages, which may be typed text that has no line ending. */
export class MessageFramer<Tag> extends LiveFramer<Tag> {
  constructor(
    onReleased: (frames: TaggedFrame<Tag>[]) => void,
    readonly text = new TextForms<Tag>({ allowMissingChecksum: false }),
  ) {
    super(onReleased, text);
  }

  /** Gives the frames that lack only a line ending, after a message that is no part of a file. */
  endMessage(bytes: Buffer, tag: Tag): TaggedFrame<Tag>[] {
    const { text, pendingBytes } = this;
    if (text.options.allowMissingChecksum && bytes[0] === DOLLAR && pendingBytes > 0) {
      const isWhole = pendingBytes <= bytes.length && bareSentence(this.pending().toString("latin1"), false);
      if (isWhole) return this.push(LINE_ENDING, tag);
    }
    const frames: TaggedFrame<Tag>[] = [];
    // A line that comes in many small pieces would be read again for each. It can wait for a pause.
    const isWorthTrying = bytes.length >= SHORTEST_TEXT && text.pendingBytes <= 8 * bytes.length;
    if (pendingBytes === 0 && isWorthTrying) text.finishLine(frames);
    return frames;
  }
}
