/** Counters and clocks may differ from one reply to the next. */
const steady = (text: string): string => text.replace(/\d+/g, "0").replace(/[ \t]+/g, " ");

export const areAlike = (one: string, other: string): boolean => steady(one) === steady(other);

/**
 * What this board prints for `version`, which works in the main menu alone. It is learnt afresh for each
 * request, so that menus are told apart without knowing any of the board's texts.
 */
export class MainMenuProbe {
  private readonly lines: string[];

  /** `background` is the reply to nonsense: the prompt, the complaint, and any output that runs on. */
  constructor(first: string, second: string, background: string) {
    const [again, usual] = [steady(second), steady(background)];
    const lines = steady(first)
      .split("\n")
      .map((line) => line.trim());
    this.lines = [...new Set(lines)].filter((line) => again.includes(line) && !usual.includes(line));
  }

  get exists(): boolean {
    return this.lines.length > 0;
  }

  /** Half will do, since other output may break into a line. */
  isIn(reply: string): boolean {
    const text = steady(reply);
    return this.exists && 2 * this.lines.filter((line) => text.includes(line)).length >= this.lines.length;
  }
}
