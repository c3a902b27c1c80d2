import { badTrack, Contents, type TextReader } from "./contents";
import { GeoJsonReader } from "./geojson";
import { GpxHandler } from "./gpx";
import { KmlHandler } from "./kml";
import type { TrackOverview } from "./overview";
import { XmlReader } from "./xml";

const PIECE_BYTES = 32_768;
const SLICE_MS = 10;
const WRONG_KIND = "This is not a GPX, KML or GeoJSON file.";

/** Lets other work run, and is told how many bytes have been read. It may throw to stop the reading. */
export type Pause = (bytes: number) => Promise<void>;

/** Gives `take` small pieces, and pauses every few ms. */
export async function readInSlices(
  chunks: AsyncIterable<Uint8Array>,
  take: (piece: Uint8Array) => Iterable<void> | void,
  pause: Pause,
): Promise<void> {
  let bytes = 0;
  let since = performance.now();
  const pauseIfDue = async (): Promise<void> => {
    if (performance.now() - since < SLICE_MS) return;
    await pause(bytes);
    since = performance.now();
  };
  for await (const chunk of chunks) {
    for (let from = 0; from < chunk.length; from += PIECE_BYTES) {
      const piece = chunk.subarray(from, from + PIECE_BYTES);
      bytes += piece.length;
      const steps = (take(piece) ?? [])[Symbol.iterator]();
      do await pauseIfDue();
      while (!steps.next().done);
    }
  }
}

/** The content decides, since a file's name may be anything. */
function readerFor(start: string, contents: Contents): TextReader {
  if (start.startsWith("{") || start.startsWith("[")) return new GeoJsonReader(contents);
  if (start.startsWith("PK"))
    throw badTrack("This is a ZIP or KMZ archive. Unpack it, and open the file inside.");
  if (!start.startsWith("<")) throw badTrack(WRONG_KIND);
  return new XmlReader((root) => {
    if (root === "gpx") return new GpxHandler(contents);
    if (["kml", "document", "folder", "placemark"].includes(root)) return new KmlHandler(contents);
    throw badTrack(WRONG_KIND);
  });
}

/** Only numbers and times are read, so any encoding that extends ASCII passes as UTF-8. */
function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

/** Reads GPX, KML or GeoJSON, unless `createReader` gives another reader. It rejects with `BAD_TRACK`. */
export async function readTextTrack(
  chunks: AsyncIterable<Uint8Array>,
  pause: Pause,
  createReader = readerFor,
): Promise<TrackOverview> {
  const contents = new Contents();
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let reader: TextReader | undefined;
  const take = (piece: Uint8Array): Iterable<void> | void => {
    decoder ??= new TextDecoder(encodingOf(piece));
    const text = decoder.decode(piece, { stream: true });
    if (!reader && text.trim()) reader = createReader(text.trimStart(), contents);
    return reader?.push(text);
  };
  await readInSlices(chunks, take, pause);
  if (!reader) throw badTrack("This file is empty.");
  return contents.finish(reader.isWhole);
}
