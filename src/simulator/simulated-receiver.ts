import type { Frame } from "../protocol/frame";
import { Framer } from "../protocol/framing/framer";
import { readUbxInput } from "../protocol/ubx/decode";
import { encodeUbx } from "../protocol/ubx/encode";
import { PORTS, type Port } from "../protocol/ubx/keys/message-rates";
import { findOutputMessage, rateKeyOf, type OutputMessage } from "../protocol/ubx/output-messages";
import { MODELS, type Model, type ModelName } from "./models";
import { nmeaOutput } from "./nmea-output";
import { sceneAt } from "./scene";
import { SubframeSchedule } from "./subframe-schedule";
import { ubxOutput } from "./ubx-output";

const SENTENCES = ["RMC", "VTG", "GGA", "GSA", "GSV", "GLL"];
/** It comes as the satellites send it, and cannot be polled. */
const SUBFRAMES = "RXM-SFRBX";

/** A u-blox receiver as seen from one of its ports. It has no clock or I/O of its own. */
export class SimulatedReceiver {
  readonly periodMs = 1000;
  private readonly model: Model;
  private readonly framer = new Framer();
  private readonly outputs: OutputMessage[];
  private readonly rates = new Map(SENTENCES.map((name) => [name, 1]));
  private subframes = new SubframeSchedule();

  constructor(
    model: ModelName,
    private readonly port: Port = "UART1",
  ) {
    this.model = MODELS[model];
    this.outputs = [...this.model.messages, ...SENTENCES].flatMap((name) => findOutputMessage(name) ?? []);
  }

  /** The periodic output of the epoch at `utcMs`. */
  epoch(utcMs: number): Buffer {
    const scene = sceneAt(utcMs);
    const sentences = nmeaOutput(scene);
    const due = this.outputs.filter(
      ({ name }) => Math.round(utcMs / this.periodMs) % (this.rates.get(name) ?? 0) === 0,
    );
    return Buffer.concat(
      due.flatMap(({ name }) =>
        name === SUBFRAMES ? this.subframes.due(scene) : (sentences[name] ?? ubxOutput(name, scene)),
      ),
    );
  }

  /** Takes bytes from the host, and gives the replies. */
  receive(bytes: Buffer, utcMs: number): Buffer {
    const commands = this.framer.push(bytes).filter(({ protocol }) => protocol === "ubx");
    return Buffer.concat(commands.flatMap((frame) => this.answer(frame, utcMs)));
  }

  private answer(frame: Frame, utcMs: number): Buffer[] {
    const [, , clsID, msgID] = frame.raw;
    if (clsID === 0x06) {
      const replies = this.configure(frame);
      return [...(replies ?? []), encodeUbx(replies ? "ACK-ACK" : "ACK-NAK", { clsID, msgID })];
    }
    if (frame.raw.length > 8) return [];
    if (frame.name === "MON-VER") return [encodeUbx("MON-VER", this.model.version)];
    if (frame.name === "MON-COMMS" && this.model.takesKeys) {
      return [encodeUbx("MON-COMMS", { txErrors: { outputPort: PORTS.indexOf(this.port) + 1 } })];
    }
    return this.model.messages.includes(frame.name) && frame.name !== SUBFRAMES
      ? [ubxOutput(frame.name, sceneAt(Math.floor(utcMs)))]
      : [];
  }

  /** The data that answers a CFG message, or undefined to refuse it. */
  private configure(frame: Frame): Buffer[] | undefined {
    const { takesKeys, takesLegacy } = this.model;
    if (takesLegacy && frame.name === "CFG-PRT" && frame.raw.length === 8) {
      return [encodeUbx("CFG-PRT", { portID: PORTS.indexOf(this.port), baudRate: 9600 })];
    }
    const legacy = takesLegacy ? readUbxInput(frame, "CFG-MSG") : undefined;
    if (legacy?.rate !== undefined) {
      const message = this.outputs.find(
        ({ classId, id }) => classId === legacy.msgClass && id === legacy.msgID,
      );
      return this.setRates([[message, legacy.rate]]);
    }
    const keys = takesKeys ? readUbxInput(frame, "CFG-VALSET")?.cfgData : undefined;
    const byKey = (key?: string) =>
      this.outputs.find((message) => key && rateKeyOf(message, this.port) === key);
    return keys && this.setRates(keys.map(({ key, value }) => [byKey(key), Number(value)]));
  }

  private setRates(changes: [OutputMessage | undefined, number][]): Buffer[] | undefined {
    if (changes.some(([message]) => !message)) return undefined;
    for (const [message, rate] of changes) if (message) this.rates.set(message.name, rate);
    if (changes.some(([message]) => message?.name === SUBFRAMES)) this.subframes = new SubframeSchedule();
    return [];
  }
}
