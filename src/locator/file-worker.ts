// The thread that file-reader.ts starts.
import { parentPort, workerData } from "node:worker_threads";
import { asGnssError, GnssError } from "../common/errors";
import { bytesOf } from "../common/values";
import { eachRecordedFrame } from "../protocol/text/text-forms";
import { unpack } from "../orbits/rinex-text";
import { EphemerisStore } from "../orbits/store";
import { looksLikeRinex, type FileReply } from "./file-reader";
import { exportSatellite, satelliteNames } from "./satellites";

function read(stored: Buffer | string): string[] {
  const content = typeof stored === "string" ? stored : unpack(stored);
  const store = new EphemerisStore();
  const frames = typeof content === "string" || looksLikeRinex(content) ? [] : eachRecordedFrame(content);
  let isLog = false;
  for (const frame of frames) {
    isLog = true;
    store.addMessage(frame);
  }
  if (!isLog) store.addRinex(content);
  const names = satelliteNames(store);
  if (names.length > 0) return names.map((name) => JSON.stringify(exportSatellite(store, name)));
  throw new GnssError(
    "NO_EPHEMERIS",
    "The file has no ephemeris of GPS, GLONASS, Galileo, BeiDou or QZSS. Give a RINEX navigation file, or a log with RXM-SFRBX or RTCM 3 ephemerides.",
  );
}

function reply(): FileReply {
  try {
    return { parts: read(bytesOf(workerData) ?? String(workerData)) };
  } catch (error) {
    const { code, message } = asGnssError(error);
    return { code, message };
  }
}

parentPort?.postMessage(reply());
