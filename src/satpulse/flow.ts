import { NO_COUNTERPART } from "./advice";
import { takeClock } from "./clock";
import { Document, type Note } from "./document";
import { addDashboard } from "./http";
import { addLogs } from "./logs";
import { takeSerial, takeSetUp, type ReceiverSetUp } from "./receiver";
import { debug, FlowTab } from "./flow-tab";
import { addPull, addPushes, addShares } from "./streams";

const NOT_CONFIGURED =
  "The receiver is left alone, since gps.config is not true. Set that, and convert the file again.";

/** A tab that does what the file says, and notes on what it does not. */
export function flowFrom(text: string): { flow: object[]; notes: Note[] } {
  const file = new Document(text);
  const flowTab = new FlowTab("SatPulse");
  const [comment] = flowTab.row([{ type: "comment", name: "Read me: from satpulse.toml" }]);
  const receiver = flowTab.config({ type: "gnss-receiver", name: "", ...takeSerial(file) });
  const [frames, clock] = flowTab.row([
    { type: "gnss-in", receiver },
    { type: "clock-discipline", ...takeClock(file) },
    { ...debug("clock", "payload"), active: false },
  ]);
  addLogs(file, flowTab, clock);
  addDashboard(file, flowTab, receiver, clock);
  addPushes(file, flowTab, frames);
  const setUp = takeSetUp(file);
  if (setUp) addSetUp(setUp, flowTab, receiver);
  addShares(file, flowTab, receiver);
  addPull(file, flowTab, receiver);
  flowTab.row([{ type: "catch", scope: null, uncaught: false }, debug("errors", "error")]);

  const notes = file.notes({ ...NO_COUNTERPART, ...(!setUp && { gps: NOT_CONFIGURED }) });
  comment.info = readMe(notes);
  return { flow: flowTab.nodes, notes };
}

function addSetUp(
  { messages, wishes, optionalSurvey, resurvey }: ReceiverSetUp,
  flowTab: FlowTab,
  receiver: string,
): void {
  const config = { type: "ubx-config", receiver, action: "apply", keys: {} };
  const inject = {
    type: "inject",
    name: "survey anew",
    props: [{ p: "payload" }],
    repeat: "",
    crontab: "",
    once: true,
    onceDelay: 0.1,
    payload: JSON.stringify({ surveyIn: resurvey }),
    payloadType: "json",
  };
  flowTab.row([...(resurvey ? [inject] : []), { ...config, name: "set up for timing", messages, wishes }]);
  if (optionalSurvey)
    flowTab.row([
      { ...config, name: "survey-in", d: true, messages: {}, wishes: { surveyIn: optionalSurvey } },
    ]);
}

/** Markdown. A key stands as code, which nothing in it can end. */
function readMe(notes: Note[]): string {
  const list = notes.map(({ key, text }) => `- \`${key.replaceAll("`", "'")}\`: ${text}`);
  return [
    "Made from a SatPulse file, which it no longer needs. Stop SatPulse before you deploy: both cannot use the receiver.",
    list.length > 0
      ? `These keys need your attention:\n\n${list.join("\n")}`
      : "Every key of the file takes effect.",
  ].join("\n\n");
}
