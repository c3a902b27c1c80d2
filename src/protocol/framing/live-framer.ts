import { Alarm } from "../../common/timing";
import { Framer, type GapReader, type TaggedFrame } from "./framer";

/** How long good frames may be held up by a header that could be false. */
const STALL_MS = 500;

/** A framer for streams that pause: frames stuck behind a false header come out after a short time. */
export class LiveFramer<Tag> extends Framer<Tag> {
  private readonly stall: Alarm;

  constructor(onReleased: (frames: TaggedFrame<Tag>[]) => void, gapReader?: GapReader<Tag>) {
    super(gapReader);
    this.stall = new Alarm(() => {
      const frames = this.release();
      if (frames.length > 0) onReleased(frames);
    });
  }

  override push(bytes: Uint8Array, tag: Tag): TaggedFrame<Tag>[] {
    const frames = super.push(bytes, tag);
    if (this.pendingBytes === 0 && !this.gapReader?.pendingBytes) this.stall.clear();
    else if (frames.length > 0 || !this.stall.isSet) this.stall.set(STALL_MS);
    return frames;
  }

  override end(): TaggedFrame<Tag>[] {
    this.stall.clear();
    return super.end();
  }
}
