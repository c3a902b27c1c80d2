import { PORTS, type Port } from "../../protocol/ubx/keys/message-rates";
import type { Model } from "../models";
import { protocolsOf } from "./defaults";
import { rateKey } from "./settings";
import { flag, part, unsigned, type Binding, type View } from "./view";

const PROTOCOL_BITS: Record<string, number> = { UBX: 0, NMEA: 1, RTCM2X: 2, RTCM3X: 5 };

// prettier-ignore
function lineOf(port: Port): Binding[] {
  if (port === "I2C") return [unsigned("I2C-ADDRESS", 4)];
  if (port === "SPI") return [flag("SPI-CPHASE", 4, 1), flag("SPI-CPOLARITY", 4, 2), unsigned("SPI-MAXFF", 5)];
  if (port === "USB") return [];
  return [
    { ...part(`${port}-DATABITS`, 4, 6, 2), codes: [[3, 0], [2, 1]] },
    { ...part(`${port}-PARITY`, 4, 9, 3), codes: [[4, 0], [5, 0], [1, 1], [0, 2]] },
    { ...part(`${port}-STOPBITS`, 4, 12, 2), codes: [[0, 1], [1, 2], [2, 3], [3, 0]] },
    unsigned(`${port}-BAUDRATE`, 8, 4),
  ];
}

/** CFG-PRT. The bits of protocols that the receiver lacks are ignored. */
export function portView(port: Port, model: Model): View {
  const mask = (direction: "IN" | "OUT", byte: number): Binding[] =>
    protocolsOf(model, direction).map((name) =>
      flag(`${port}${direction}PROT-${name}`, byte, PROTOCOL_BITS[name]),
    );
  return {
    size: 20,
    fixed: `0${PORTS.indexOf(port)}`,
    bindings: [
      unsigned(`OLDPRT-TXREADY_${port}`, 2, 2),
      ...lineOf(port),
      ...mask("IN", 12),
      ...mask("OUT", 14),
      flag(`${port}-EXTENDEDTIMEOUT`, 16, 1),
    ],
  };
}

/** The long form of CFG-MSG. */
export function ratesView(name: string, numbers: Buffer, { ports }: Model): View {
  const bindings = ports.map((port) => unsigned(rateKey(name, port), 2 + PORTS.indexOf(port)));
  return { size: 8, fixed: numbers.toString("hex"), bindings };
}

/** Protocols without a public name, for which real backups have a CFG-INF line. */
const OTHER_PROTOCOLS: Partial<Record<number, number[]>> = { 6: [3], 9: [3, 12, 13, 14, 15] };

/** One block of CFG-INF. */
export function noticesView(protocolId: number, { ports, generation }: Model): View | undefined {
  const isOther = OTHER_PROTOCOLS[generation]?.includes(protocolId);
  const prefix = isOther ? `OLDINF-${protocolId}` : ["INFMSG-UBX", "INFMSG-NMEA"].at(protocolId);
  const bindings = ports.map((port) => unsigned(`${prefix}_${port}`, 4 + PORTS.indexOf(port)));
  return prefix === undefined ? undefined : { size: 10, fixed: `0${protocolId.toString(16)}`, bindings };
}
