import type { Source } from "./records";

/** A reference clock's filter may gather samples over several polls before it gives one. */
const POLLS_OF_PATIENCE = 4;
const LEAST_PATIENCE_SECONDS = 10;

/** Whether samples still arrive. `tracking` goes on naming a source long after they have stopped. */
export function isLive({ mode, reach, sampleAge, poll }: Source): boolean {
  if (reach === 0 || sampleAge === undefined) return false;
  // A server's answers can all fail chrony's delay tests for a while, so its age proves nothing.
  return mode !== "refclock" || sampleAge <= Math.max(POLLS_OF_PATIENCE * 2 ** poll, LEAST_PATIENCE_SECONDS);
}

/** The source that the clock follows now. */
export function followedSource(sources: Source[]): Source | undefined {
  return sources.find((source) => source.state === "selected" && isLive(source));
}
