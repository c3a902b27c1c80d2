import { PORTS, type Port } from "../../protocol/ubx/keys/message-rates";
import { baudObstacle, changeBaud, uartOf } from "../baud-change";
import type { DesiredSettings } from "../desired-settings";
import type { PortProtocols } from "./shapes";
import { Refusal } from "./refusal";
import { usualMessages } from "./messages";
import {
  protocolsFor,
  readBaud,
  setBaud,
  setProtocols,
  undoOf,
  type Direction,
  type Switches,
} from "./ports";
import type { Setting } from "./setting";
import type { CurrentSettings } from "./current-settings";
import type { Protocol } from "./choices";

export async function baudSettings({ baud }: DesiredSettings, actual: CurrentSettings): Promise<Setting[]> {
  if (baud === undefined) return [];
  const { target } = actual;
  const uart = uartOf(target);
  const before = (await readBaud(actual, uart)) ?? baud;
  const setting: Setting = {
    name: "baud",
    value: baud,
    stage: baud > before ? "widen" : "narrow",
    affectsLoad: true,
    async plan(view) {
      const changes = await setBaud(view, uart, baud);
      const obstacle = changes.length > 0 && baudObstacle(target);
      if (obstacle) throw new Refusal(obstacle);
      return changes;
    },
    async send(frame) {
      const [change] = await setBaud(actual, uart, baud);
      const undo = await undoOf(actual, change, (view) => setBaud(view, uart, before));
      const { reason } = await changeBaud(target, baud, frame, undo);
      if (reason !== undefined) throw new Refusal(reason);
    },
  };
  return [setting];
}

/** The desired output of the port in use, by whichever name. */
export function ownOutput({ protocols }: DesiredSettings, port: Port): Switches | undefined {
  if (protocols?.mode) return { UBX: protocols.mode === "binary", NMEA: protocols.mode === "nmea" };
  const list = protocols?.out ?? protocols?.[port]?.out;
  return list && switchesOf(list, "out");
}

function switchesOf(list: Protocol[], direction: Direction): Switches {
  return Object.fromEntries(protocolsFor(direction).map((protocol) => [protocol, list.includes(protocol)]));
}

export function protocolSettings(
  desired: DesiredSettings,
  { port: own, target }: CurrentSettings,
): Setting[] {
  const { protocols } = desired;
  if (!protocols) return [];

  function switching(
    name: string,
    value: unknown,
    port: Port,
    direction: Direction,
    wanted: Switches,
  ): Setting {
    const isOwnOutput = port === own && direction === "out";
    const mayBeOwn = port === (target.identity.port ?? port);
    return {
      name,
      value,
      stage: isOwnOutput && !wanted.UBX ? "ubxOff" : "tune",
      affectsLoad: isOwnOutput,
      rejection: `does not take these protocols on ${port}`,
      plan(view) {
        if (direction === "in" && mayBeOwn && !wanted.UBX)
          throw new Refusal(
            `without UBX input on ${port}, no further command would reach the receiver; add UBX`,
          );
        return setProtocols(view, port, direction, wanted);
      },
    };
  }

  function listed(path: string, port: Port, lists: PortProtocols = {}): Setting[] {
    return (["in", "out"] as const).flatMap((direction) => {
      const list = lists[direction];
      return list
        ? [switching(`${path}.${direction}`, list, port, direction, switchesOf(list, direction))]
        : [];
    });
  }

  // Where the port in use is also named, the setting without a port name counts.
  const named: PortProtocols = { ...protocols[own] };
  if (protocols.in) delete named.in;
  if (protocols.out ?? protocols.mode) delete named.out;
  const settings = [
    ...listed("protocols", own, protocols),
    ...PORTS.flatMap((port) => listed(`protocols.${port}`, port, port === own ? named : protocols[port])),
  ];
  const { mode } = protocols;
  if (!mode) return settings;
  const output = switching("protocols.mode", mode, own, "out", { ...ownOutput(desired, own) });
  return [
    ...settings,
    output,
    { ...output, stage: "load", plan: (view) => usualMessages(view, mode, desired) },
  ];
}
