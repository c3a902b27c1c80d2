import { NO_COUNTERPART } from "./advice";
import { takeClock } from "./clock";
import { Document, type Note } from "./document";
import { addLogs } from "./logs";
import { takeSerial, takeSetUp, type ReceiverSetUp } from "./receiver";
import { debug, Sheet } from "./flow-tab";
import { addPull, addPushes, addShares } from "./streams";

const NOT_CONFIGURED =
  "The receiver is left alone, since gps.config is not true. Set that, and convert the file again.";

/** A tab that does what the file says, and notes on what it does not. */
export function flowFrom(text: string): { flow: object[]; notes: Note[] } {
  const file = new Document(text);
  const sheet = new Sheet("SatPulse");
  const [comment] = sheet.row([{ type: "comment", name: "Read me: from satpulse.toml" }]);
  const receiver = sheet.config({ type: "gnss-receiver", name: "", ...takeSerial(file) });
  const [frames, clock] = sheet.row([
    { type: "gnss-in", receiver },
    { type: "clock-discipline", ...takeClock(file) },
    { ...debug("clock", "payload"), active: false },
  ]);
  addLogs(file, sheet, clock);
  addPushes(file, sheet, frames);
  const setUp = takeSetUp(file);
  if (setUp) addSetUp(setUp, sheet, receiver);
  addShares(file, sheet, receiver);
  addPull(file, sheet, receiver);
  sheet.row([{ type: "catch", scope: null, uncaught: false }, debug("errors", "error")]);

  const notes = file.notes({ ...NO_COUNTERPART, ...(!setUp && { gps: NOT_CONFIGURED }) });
  comment.info = readMe(notes);
  return { flow: sheet.nodes, notes };
}

function addSetUp(
  { messages, wishes, optionalSurvey, resurvey }: ReceiverSetUp,
  sheet: Sheet,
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
  sheet.row([...(resurvey ? [inject] : []), { ...config, name: "set up for timing", messages, wishes }]);
  if (optionalSurvey)
    sheet.row([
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
