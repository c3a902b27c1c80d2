import { PORTS } from "../../protocol/ubx/keys/message-rates";
import type { Memory } from "./memory";
import { portView } from "./port-views";
import { rateKey } from "./settings";
import { show, take } from "./view";

function setRates([name, ...rates]: string[], memory: Memory): void {
  const { messages, ports } = memory.model;
  const given = ports.map((port) => [rateKey(name, port), Number(rates[PORTS.indexOf(port)])] as const);
  const isByte = (rate: number): boolean => (rate & 0xff) === rate;
  if (messages.includes(name) && given.every(([, rate]) => isByte(rate))) memory.change(new Map(given));
}

function setPort(fields: string[], memory: Memory): void {
  const port = memory.model.ports.find((name) => String(PORTS.indexOf(name)) === fields[0]);
  if (!port || !/^[\da-f]{1,4},[\da-f]{1,4},\d{1,7}$/i.test(fields.slice(1, 4).join())) return;
  const view = portView(port, memory.model);
  const payload = show(view, memory.ram);
  payload.writeUInt16LE(parseInt(fields[1], 16), 12);
  payload.writeUInt16LE(parseInt(fields[2], 16), 14);
  if (port.startsWith("UART")) payload.writeUInt32LE(Number(fields[3]), 8);
  const values = take(view, payload);
  if (values) memory.change(values);
}

/** PUBX,40 and PUBX,41: the way back in when UBX input is off. Neither is answered. */
export function nmeaCommand(sentence: Buffer, memory: Memory): void {
  const [address, id, ...fields] = sentence.toString("latin1").split("*")[0].split(",");
  if (address === "$PUBX" && id === "40") setRates(fields, memory);
  if (address === "$PUBX" && id === "41") setPort(fields, memory);
}
