import { asGnssError, GnssError, quote } from "../../common/errors";
import { Dialogue, stopped } from "../console/dialogue";
import type { ConsoleLink } from "../console/link";
import { Navigator } from "../console/navigator";
import type { ConsoleSettings } from "../console/settings";
import type { Visit } from "./commands";
import { consoleName, type Dialect } from "./dialect";
import type { Plan } from "./plan";
import { dryRun, Unfinished, type Result } from "./result";

const MAX_ATTEMPTS = 3;
/** A menu whose name the manual confirms. */
const DETOUR = "oc4";

type RunSettings = ConsoleSettings & Dialect;

/** Types a plan. After an unplug it starts from the top, since the board may have lost what it was told. */
export function runPlan(
  link: ConsoleLink,
  plan: Plan,
  settings: RunSettings,
  stop: AbortSignal,
): Promise<Result> {
  return link.exclusively(async (whenOpen) => {
    let result = dryRun(plan);
    let pace = settings;
    for (;;) {
      let dialogue: Dialogue | undefined;
      try {
        dialogue = new Dialogue(await whenOpen(settings.connectTimeout * 1000, stop), pace, stop);
        const { transcript, saveSent, attempts } = result;
        result = { ...dryRun(plan), transcript, saveSent, attempts: attempts + 1 };
        await new Attempt(dialogue, plan, pace, result).run();
        return result;
      } catch (cause) {
        const error = stop.aborted ? stopped() : asGnssError(cause);
        const wasUnplugged = dialogue !== undefined && error.code === "LINK_DOWN";
        const needsPatience = pace === settings && mayBeOutOfStep(error, result);
        if (!(wasUnplugged ? !plan.isOnceOnly : needsPatience) || result.attempts >= MAX_ATTEMPTS)
          throw new Unfinished(error, { ...result, outcome: "failed", menusChecked: false });
        if (needsPatience)
          pace = { ...settings, quietMs: Math.max(settings.quietMs, settings.replyTimeout * 1000) };
        // Lets late replies pass. A write can also fail a moment before the link is known to be gone.
        await dialogue?.reply("");
      } finally {
        dialogue?.close();
      }
    }
  });
}

/** A rate warning that comes ahead of a slow reply is taken for it, and each later reply is then one behind. */
function mayBeOutOfStep({ code }: GnssError, { transcript }: Result): boolean {
  return ["NO_ANSWER", "MENU_LOST"].includes(code) && transcript.some(({ reply }) => reply !== "");
}

class Attempt {
  private readonly navigator: Navigator;
  private readonly failures: GnssError[] = [];
  private isAllAnswered = true;
  private wasNoisy = false;

  constructor(
    dialogue: Dialogue,
    private readonly plan: Plan,
    private readonly settings: RunSettings,
    private readonly result: Result,
  ) {
    this.navigator = new Navigator(dialogue, settings, result.transcript);
  }

  async run(): Promise<void> {
    const { navigator, plan, result, settings, failures } = this;
    const checksMenus = settings.checkMenus && !plan.isBlind;
    await navigator.goHome(consoleName(DETOUR, settings));
    if (checksMenus) await navigator.learnMainMenu();
    for (const visit of plan.visits) await this.visit(visit);

    const replies: string[] = [];
    for (const command of plan.finally) {
      // Half a set-up is never saved.
      if (failures.length > 0 && !plan.isBlind) break;
      result.saveSent ||= command === "save";
      replies.push(await this.command(command, "main"));
      result.reply = replies.join("\n");
    }
    if (failures.length > 0)
      throw new GnssError(failures[0].code, failures.map(({ message }) => message).join(" "));
    if (this.wasNoisy)
      result.warnings.push(
        "The console did not go quiet, so replies hold other output. Is debug on for a port?",
      );
    result.outcome = this.isAllAnswered && !this.wasNoisy ? "answered" : "sent";
    result.menusChecked = checksMenus;
  }

  private async visit({ topic, name, commands }: Visit): Promise<void> {
    const { navigator, result } = this;
    const before = await navigator.enter(topic, name);
    if (!before) {
      const message =
        `"config ${name}" opened no menu, so ${topic} was left alone. ` +
        `If the board has another name for it, enter that under "Port names".`;
      if (this.plan.isSurvey) result.warnings.push(message);
      else this.failures.push(new GnssError("NO_SUCH_MENU", message));
      return;
    }
    const earlierFailures = this.failures.length;
    for (const command of commands)
      if (this.failures.length === earlierFailures) await this.command(command, topic);
    const after = commands.length > 0 ? await navigator.say("?") : before;
    await navigator.leave();
    result.shown[topic] = after.text;
    this.isAllAnswered &&= after.text !== "";
    if (before.isCutShort || after.isCutShort) this.wasNoisy = true;
    else if (after.text !== before.text) result.changed.push(topic);
  }

  private async command(command: string, menu: string): Promise<string> {
    const { text, isCutShort } = await this.navigator.say(command);
    this.isAllAnswered &&= text !== "";
    this.wasNoisy ||= isCutShort;
    const words = this.settings.refusalWords.split(",").map((word) => word.trim().toLowerCase());
    if (words.some((word) => word !== "" && text.toLowerCase().includes(word))) {
      const message = `The board refused "${command}" in the ${menu} menu: ${quote(text)}. Change that setting or its notation.`;
      this.failures.push(new GnssError("REFUSED", message));
    }
    return text;
  }
}
