import { NO_COUNTERPART, OTHER_NODES } from "./advice";
import { takeClock } from "./clock";
import { Document, type Note } from "./document";

export { readConfigFile } from "./file";
export { flowFrom } from "./flow";

/** The properties of clock-discipline that the file sets, and a note on each key that the node alone cannot follow. */
export function clockSettingsFrom(text: string): { settings: Record<string, unknown>; notes: Note[] } {
  const file = new Document(text);
  const settings = takeClock(file);
  return { settings, notes: file.notes({ ...NO_COUNTERPART, ...OTHER_NODES }) };
}
