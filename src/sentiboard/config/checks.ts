import { GnssError } from "../../common/errors";
import type { PortSetup, Setup, TriggerSetup } from "./setup";

function portConflict(topic: string, port: PortSetup): string | false {
  const { sync, end, length, capture, poll, minRate = 0, maxRate = Infinity } = port;
  const marks = (sync?.length ?? 0) + (end?.length ?? 0);
  if (topic === "ic" && (marks > 0 || port.baud || poll || port.pollMessage))
    return "it has no data lines. Remove its framing, baud rate and polling";
  if (typeof length === "object" && sync?.length === 0)
    return "a length that is read from the message needs sync bytes to count from. Give some";
  if (typeof length === "number" && length > 0 && length < marks)
    return `a length of ${length} cannot hold its ${marks} sync and end bytes. Raise it`;
  if (minRate > maxRate) return `"minRate" is above "maxRate". Swap them`;
  return (
    poll === "IC" && capture === "off" && "it is polled on capture edges, but capture is off. Choose an edge"
  );
}

function triggerConflict({ syncTo, enabled }: TriggerSetup, ports: Setup["ports"]): string | false {
  const port = syncTo && enabled !== false ? ports[syncTo] : undefined;
  if (port?.enabled === false) return `it follows ${syncTo}, which is disabled. Enable that port`;
  return port?.capture === "off" && `it follows ${syncTo}, whose capture is off. Choose an edge there`;
}

function triggerDoubts(trigger: TriggerSetup, ports: Setup["ports"]): (string | false)[] {
  const { syncTo = "none", duty, enabled } = trigger;
  const port: PortSetup = ports[syncTo] ?? {};
  const follows = syncTo !== "none" && enabled !== false;
  return [
    duty === 0 && "at a duty cycle of 0 % it is never active",
    duty === 100 && "at a duty cycle of 100 % it is always active",
    follows &&
      !(port.enabled && port.capture) &&
      `it follows ${syncTo}, which must be enabled and capture a 1 Hz pulse; these settings do not see to that`,
    follows &&
      port.capture?.startsWith("toggle") === true &&
      `it needs one edge a second, but ${syncTo} captures both edges`,
  ];
}

function refuse(topic: string, conflict: string | false): void {
  if (conflict) throw new GnssError("BAD_SETTING", `${topic}: ${conflict}.`);
}

export function checkPort(topic: string, port: PortSetup): void {
  refuse(topic, portConflict(topic, port));
}

/** Throws for settings that contradict one another, and returns warnings about doubtful ones. */
export function checkSetup({ ports, triggers }: Setup): string[] {
  for (const [topic, port] of Object.entries(ports)) checkPort(topic, port);
  return Object.entries(triggers).flatMap(([topic, trigger]) => {
    refuse(topic, triggerConflict(trigger, ports));
    return triggerDoubts(trigger, ports).flatMap((doubt) => (doubt ? [`${topic}: ${doubt}.`] : []));
  });
}
