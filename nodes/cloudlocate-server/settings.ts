import { choice, flag, integer, seconds, text, type Reader } from "../../src/common/settings";
import { EXTERNAL_SETTINGS } from "../../src/locator/server/external";
import { SOLVER_SETTINGS } from "../../src/snapshot/solve";

/** The id of a TLS settings node. A flow written by a program may say true or false. */
const tls: Reader<string | boolean> = (value, name) =>
  typeof value === "boolean" ? value : text()(value, name);

export const SETTINGS = {
  broker: choice("embedded", ["embedded", "external"]),
  host: text("127.0.0.1"),
  port: integer(1883, 1, 65_535),
  tls,
  allowAnonymous: flag(false),
  maxConnections: integer(10_000, 1, 1_000_000),
  rateLimit: integer(200, 1, 1_000_000),
  ephemerides: text(),
  // Some of u-blox's samples give up after 10 s.
  wait: seconds(8, 0, 3600),
  queueLimit: integer(10_000, 1, 1_000_000),
  ...SOLVER_SETTINGS,
  ...EXTERNAL_SETTINGS,
};
