import { MAX_UBX_PAYLOAD, RTCM_SYNC, UBX_SYNC } from "../../protocol/framing/scanner";

/**
 * Follows the lengths of UBX and RTCM 3 frames, inside which any byte may stand. Unlike the framer it
 * holds nothing back and checks nothing, so it suits only sources that deliver whole frames.
 */
export class BinaryFrames {
  private header: number[] = [];
  private remaining = 0;

  /** Whether the next byte continues a frame. */
  get isInside(): boolean {
    return this.remaining > 0 || this.header.length > 0;
  }

  pass(bytes: Buffer): void {
    for (const byte of bytes) this.step(byte);
  }

  step(byte: number): void {
    if (this.remaining > 0) return void this.remaining--;
    if (!this.continuesHeader(byte)) {
      if (this.header.length > 0) this.header = [];
      if (byte !== UBX_SYNC && byte !== RTCM_SYNC) return;
    }
    const { header } = this;
    header.push(byte);
    if (header[0] === RTCM_SYNC && header.length === 3) this.expect((header[1] << 8) + byte + 3);
    else if (header.length === 6) this.expect((byte << 8) + header[4] + 2);
  }

  private continuesHeader(byte: number): boolean {
    const { header } = this;
    if (header.length !== 1) return header.length > 1;
    return header[0] === UBX_SYNC ? byte === 0x62 : byte <= 3;
  }

  private expect(bytes: number): void {
    this.header = [];
    this.remaining = bytes <= MAX_UBX_PAYLOAD + 2 ? bytes : 0;
  }
}
