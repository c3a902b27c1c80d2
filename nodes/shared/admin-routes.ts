import type { NodeAPI } from "node-red";
import { asGnssError } from "../../src/common/errors";

export interface AdminRequest {
  RED: NodeAPI;
  params: Record<string, string>;
  body: unknown;
}

export interface AdminAnswer {
  status: number;
  body: unknown;
}

export interface AdminRoute {
  /** Anything that opens a port or talks to a device is a `write`, and is then a POST. */
  access: "read" | "write";
  path: string;
  /** The result is sent as JSON. */
  handle(request: AdminRequest): unknown;
}

/** Never rejects. */
export async function answerRoute(route: AdminRoute, request: AdminRequest): Promise<AdminAnswer> {
  try {
    return { status: 200, body: await route.handle(request) };
  } catch (cause) {
    const { code, message } = asGnssError(cause);
    return { status: code === "INTERNAL" ? 500 : 400, body: { code, message } };
  }
}
