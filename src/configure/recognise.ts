import { codeOf, GnssError } from "../common/errors";
import type { Listeners } from "../common/listeners";
import { encode } from "../protocol/encode";
import type { Frame } from "../protocol/frame";
import { identify } from "./identify";
import type { CommandPort, Identity } from "./target";

const MAX_NAMES = 100;

/** A receiver that speaks NMEA and does not answer in UBX. */
export interface NmeaOnly {
  /** True if it answers u-blox's own sentences, so that only its UBX is switched off. */
  ublox: boolean;
  model: "NMEA only";
  configuration: "none";
  sentences: string[];
  talkers: string[];
  note: string;
}

/** Finds out what is on the link, u-blox or not. It changes no setting. */
export async function recognise(
  receiver: CommandPort,
  frames: Listeners<[Frame]>,
): Promise<Identity | NmeaOnly> {
  const [sentences, talkers] = [new Set<string>(), new Set<string>()];
  let speaksUbx = false;
  const frame = ({ protocol, name, raw }: Frame): void => {
    speaksUbx ||= protocol === "ubx";
    if (protocol !== "nmea" || sentences.size + talkers.size >= MAX_NAMES) return;
    sentences.add(name);
    if (raw[1] !== 0x50) talkers.add(raw.toString("latin1", 1, 3));
  };
  const stopListening = frames.add(frame);
  try {
    return await identify(receiver);
  } catch (error) {
    if (codeOf(error) !== "TIMEOUT" || speaksUbx || sentences.size === 0) throw error;
    const heard = { sentences: [...sentences].sort(), talkers: [...talkers].sort() };
    const ublox = await answersPubx(receiver);
    const note = ublox
      ? 'It is a u-blox whose UBX is switched off. Apply "protocols" with UBX in it to switch that on.'
      : "It does not answer u-blox commands: it is of another make, its RX is not wired to this port, or a gpsd -b stands between.";
    return { ublox, model: "NMEA only", configuration: "none", ...heard, note };
  } finally {
    stopListening();
  }
}

async function answersPubx({ commands }: CommandPort): Promise<boolean> {
  const matches = ({ name }: Frame): boolean => name === "PUBX-00";
  return (await commands.send({ frame: encode("PUBX-00"), expect: "answer", matches })).result === "answered";
}

export function notConfigurable({ note }: NmeaOnly): GnssError {
  return new GnssError("NMEA_ONLY", `This receiver speaks NMEA only, so only "send" works with it. ${note}`);
}
