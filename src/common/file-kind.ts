/** Enough for the first line of RINEX, and for the root element of XML. */
export const HEAD_BYTES = 512;

const KINDS: [head: RegExp, advice: string][] = [
  [/^$/, "It is empty. Check that the recording was saved."],
  [
    // eslint-disable-next-line no-control-regex
    /^(PK\x03\x04|7z\xbc\xaf|Rar!\x1a)|^[^]{257}ustar/,
    "It is an archive. Unpack it, and use the log inside.",
  ],
  [/^(BZh[1-9]|\xfd7zXZ|\x28\xb5\x2f\xfd)/, "It is compressed. Unpack it first."],
  [
    /RINEX VERSION|COMPACT RINEX/,
    "It is RINEX, which cannot be played. A navigation file belongs in snapshot-solve.",
  ],
  [
    /<(gpx|kml)[\s>]|"FeatureCollection"/,
    "It is a finished track, which cannot be played. To record a log that can, use the ubx format of track-log.",
  ],
  [/<!doctype html|<html[\s>]/i, "It is a web page. Download the raw file instead."],
];

/** What to do with a file that is often mistaken for a recording. `head` is its start, as Latin-1. */
export function wrongFileAdvice(head: string): string | undefined {
  return KINDS.find(([pattern]) => pattern.test(head))?.[1];
}
