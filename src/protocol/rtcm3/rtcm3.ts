/** Casters send frames with no content to keep a link open; those have the number 0. */
export function rtcmNumber(raw: Buffer): number {
  return raw.length < 8 ? 0 : (raw[3] << 4) | (raw[4] >> 4);
}

export function rtcmName(raw: Buffer): string {
  return `RTCM3-${rtcmNumber(raw)}`;
}

/** The messages that an `EphemerisStore` takes. */
export const RTCM_EPHEMERIDES = /^RTCM3-10(19|20|42|44|45|46)$/;
