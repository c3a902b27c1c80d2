import { GnssError } from "../../common/errors";
import type { Dialogue, Reply } from "./dialogue";
import { areAlike, MainMenuProbe } from "./main-menu-probe";
import { ERASE_KEYS, type ConsoleSettings } from "./settings";

/** No command, in any menu. Added to a half-typed "save" or "reset", it spoils that too. */
const NONSENSE = "~";

export interface Exchange {
  /** "main", a port or trigger, or "unknown". */
  menu: string;
  command: string;
  reply: string;
  /** Typed only to find or check the menu. */
  probe?: true;
  /** The console did not go quiet, so `reply` holds other output too. */
  cutShort?: true;
}

/**
 * Moves between the menus. Being wrong about the menu is dangerous: `p`, `s` and `r` differ between the
 * submenus, and the main menu, which takes `c` for `config`, may well take `s` for `save`.
 */
export class Navigator {
  private menu = "unknown";
  private mainMenuProbe?: MainMenuProbe;

  constructor(
    private readonly dialogue: Dialogue,
    private readonly settings: ConsoleSettings,
    private readonly transcript: Exchange[],
  ) {}

  /** From any menu, and over any half-typed line. `detour` is the console's name for some submenu. */
  async goHome(detour: string): Promise<void> {
    await this.exchange(NONSENSE, { probe: true }, ERASE_KEYS[this.settings.eraseKey]);
    // What `x` does in the main menu is unknown. After `config` we are in a submenu, wherever we were.
    if (this.settings.homing === "detour") await this.probe(`config ${detour}`);
    await this.probe("x");
    this.menu = "main";
  }

  /** From here on, each move is checked. */
  async learnMainMenu(): Promise<void> {
    const replies: Reply[] = [];
    // In this order, replies that lag behind their commands cannot be taken for the main menu's.
    for (const command of [NONSENSE, "version", "version", NONSENSE]) replies.push(await this.probe(command));
    const [before, first, second, after] = replies.map(legible);
    // Other output can end a reply before it has begun, unless the quiet period outlasts any delay.
    const isPatient = this.settings.quietMs >= this.settings.replyTimeout * 1000;
    if (!isPatient && !(areAlike(first, second) && areAlike(before, after))) throw this.lost("at the start");
    this.mainMenuProbe = new MainMenuProbe(first, second, `${before}\n${after}`);
    if (this.mainMenuProbe.exists) return;
    if (replies.some(({ isCutShort }) => isCutShort)) throw neverQuiet();
    throw new GnssError(
      "NO_ANSWER",
      'The console gave no answer of its own to "version", so nothing was changed. Check that this is the ' +
        "console port, not the data port; then try another line ending or a longer reply timeout.",
    );
  }

  /** Resolves with the menu's settings as the board shows them, or undefined if it did not open. */
  async enter(topic: string, name: string): Promise<Reply | undefined> {
    await this.say(`config ${name}`);
    this.menu = "unknown";
    if (await this.isInMain()) return undefined;
    this.menu = topic;
    const shown = await this.probe("?");
    if (!this.mainMenuProbe) return shown;
    // Silence is no proof of a submenu, and the answer to "version" may merely have been late.
    if (shown.text === "" || this.mainMenuProbe.isIn(legible(shown))) throw this.lost(`on entering ${topic}`);
    return shown;
  }

  async leave(): Promise<void> {
    const where = `while in ${this.menu}`;
    if (await this.isInMain()) throw this.lost(where);
    await this.say("x");
    this.menu = "unknown";
    if (this.mainMenuProbe && !(await this.isInMain())) throw this.lost(where);
    this.menu = "main";
  }

  async say(command: string): Promise<Reply> {
    const reply = await this.exchange(command);
    // A board that restarts may well leave the USB bus.
    if (command !== "reset") this.dialogue.checkOpen();
    return reply;
  }

  private async probe(command: string): Promise<Reply> {
    const reply = await this.exchange(command, { probe: true });
    this.dialogue.checkOpen();
    return reply;
  }

  private async isInMain(): Promise<boolean> {
    if (!this.mainMenuProbe?.isIn(legible(await this.probe("version")))) return false;
    this.menu = "main";
    return true;
  }

  private async exchange(command: string, marks: Pick<Exchange, "probe"> = {}, keys = ""): Promise<Reply> {
    await this.dialogue.type(command, keys);
    const reply = await this.dialogue.reply(command);
    const entry: Exchange = { menu: this.menu, command, reply: reply.text, ...marks };
    this.transcript.push(reply.isCutShort ? { ...entry, cutShort: true } : entry);
    return reply;
  }

  private lost(where: string): GnssError {
    return new GnssError(
      "MENU_LOST",
      `The console was not in the expected menu ${where}, so the request was stopped. The board may have ` +
        "restarted or answered late: ask again, with a longer quiet period and reply timeout if this repeats.",
    );
  }
}

function legible({ text, isFlooded }: Reply): string {
  if (isFlooded) throw neverQuiet();
  return text;
}

function neverQuiet(): GnssError {
  return new GnssError(
    "NEVER_QUIET",
    'The console prints so much that its replies cannot be made out. Send the action "debug" with the ' +
      "payload false, and check that this is the console port, not the data port.",
  );
}
