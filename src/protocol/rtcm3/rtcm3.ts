/** Casters send frames with no content to keep a link open; those have the number 0. */
export function rtcmNumber(raw: Buffer): number {
  return raw.length < 8 ? 0 : (raw[3] << 4) | (raw[4] >> 4);
}

export function rtcmName(raw: Buffer): string {
  return `RTCM3-${rtcmNumber(raw)}`;
}
