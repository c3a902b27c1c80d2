/** A failure that users can act on: `code` is for flows, the message names the cause and the remedy. */
export class GnssError extends Error {
  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or library error, if it has one. */
export function codeOf(error: unknown): string | number | undefined {
  const code = error instanceof Error && "code" in error ? error.code : undefined;
  return typeof code === "string" || typeof code === "number" ? code : undefined;
}

export function asGnssError(error: unknown, code = "INTERNAL"): GnssError {
  return error instanceof GnssError ? error : new GnssError(code, messageOf(error), { cause: error });
}

/** For a message whose node was closed before `what` had happened. */
export function stoppedBefore(what: string): GnssError {
  return new GnssError("CLOSED", `The node was stopped before ${what}. Send it again.`);
}

/** A user's value, short enough to stand in an error message. */
export function quote(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (Array.isArray(value)) return "an array";
  if (typeof value === "function") return "a function";
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
