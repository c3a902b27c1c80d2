// Enough of XML for tracks, read piece by piece. A browser's own parser needs the whole file, and blocks the page.
import { badTrack, type TextReader } from "./contents";

/** Names come in lower case and without their prefix. */
export interface XmlHandler {
  open(name: string, attributes: string): void;
  /** An element's text may come in several pieces. */
  text(piece: string): void;
  close(name: string): void;
}

const TAG = /<(\/?)(?:[\w.-]+:)?([^\s/<>]+)(?=[\s/>])((?:[^"'<>]|"[^"<]*"|'[^'<]*')*)>/y;
const LONGEST_TAG = 65_536;
const CDATA_END = "]]>";
const SECTIONS = [
  ["<!--", "-->"],
  ["<![CDATA[", CDATA_END],
  ["<?", "?>"],
];

export class XmlReader implements TextReader {
  private rest = "";
  private depth = 0;
  private handler?: XmlHandler;
  /** What ends the comment or other section that is being read. */
  private sectionEnd?: string;

  constructor(private readonly handlerFor: (root: string) => XmlHandler) {}

  get isWhole(): boolean {
    return this.handler !== undefined && this.depth <= 0;
  }

  push(piece: string): void {
    const text = this.rest + piece;
    let from = 0;
    for (let next; (next = this.step(text, from)) > from;) from = next;
    this.rest = text.slice(from);
  }

  /** Gives where the next step starts, which is `from` if more text is needed. */
  private step(text: string, from: number): number {
    if (this.sectionEnd) return this.section(text, from, this.sectionEnd);
    if (text[from] !== "<") {
      const found = text.indexOf("<", from);
      const to = found < 0 ? text.length : found;
      this.handler?.text(text.slice(from, to));
      return to;
    }
    if (text[from + 1] === "!" || text[from + 1] === "?") {
      const section = SECTIONS.find(([start]) => text.startsWith(start, from));
      if (!section && text.length - from < "<![CDATA[".length) return from;
      this.sectionEnd = section?.[1] ?? ">";
      return from + (section?.[0].length ?? 2);
    }
    TAG.lastIndex = from;
    const tag = TAG.exec(text);
    if (tag) {
      this.tag(tag[1] === "/", tag[2].toLowerCase(), tag[3]);
      return from + tag[0].length;
    }
    if (text.length - from < LONGEST_TAG && !text.includes("<", from + 1)) return from;
    throw badTrack(
      `This file's XML is broken at ${JSON.stringify(text.slice(from, from + 40))}. Export it again.`,
    );
  }

  private section(text: string, from: number, end: string): number {
    const found = text.indexOf(end, from);
    const to = found < 0 ? Math.max(from, text.length - end.length) : found;
    if (end === CDATA_END) this.handler?.text(text.slice(from, to));
    if (found < 0) return to;
    this.sectionEnd = undefined;
    return to + end.length;
  }

  private tag(isEnd: boolean, name: string, attributes: string): void {
    this.handler ??= this.handlerFor(name);
    if (!isEnd) {
      this.depth++;
      this.handler.open(name, attributes);
    }
    if (isEnd || attributes.endsWith("/")) {
      this.depth--;
      this.handler.close(name);
    }
  }
}

/** No number or time is longer, and a description need not be kept. */
export const LONGEST_VALUE = 1000;
