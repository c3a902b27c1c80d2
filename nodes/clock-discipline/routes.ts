import { flowFrom, readConfigFile } from "../../src/satpulse";
import { GnssError } from "../../src/common/errors";
import { text } from "../../src/common/settings";
import { isRecord } from "../../src/common/values";
import type { AdminRoute } from "../shared/admin-routes";

function textIn(body: unknown): string {
  const request = isRecord(body) ? body : {};
  if (typeof request.text === "string") return request.text;
  const path = text()(request.path, "path");
  if (path) return readConfigFile(path);
  throw new GnssError("BAD_SETTING", 'Give the "path" of a satpulse.toml, or its "text".');
}

export const ROUTES: AdminRoute[] = [
  // A write, since it opens a file of the caller's choice.
  { access: "write", path: "satpulse-flow", handle: ({ body }) => flowFrom(textIn(body)) },
];
