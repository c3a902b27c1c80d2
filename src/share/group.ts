import { execFile } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { GnssError, quote } from "../common/errors";

const LOOKUP_DEADLINE_MS = 5000;

/** The id of a group, given its name or number. */
export async function groupId(group: string): Promise<number> {
  if (/^\d{1,9}$/.test(group)) return Number(group);
  const id = (await idAmong(readFile("/etc/group", "utf8"), group)) ?? (await idAmong(lookUp(group), group));
  if (id !== undefined) return id;
  throw new GnssError(
    "GROUP_UNKNOWN",
    `There is no group ${quote(group)}. Create it, or give another group's name or number.`,
  );
}

/** Finds groups that come from a directory service. */
async function lookUp(group: string): Promise<string> {
  const options = { timeout: LOOKUP_DEADLINE_MS };
  return (await promisify(execFile)("getent", ["group", "--", group], options)).stdout;
}

async function idAmong(entries: Promise<string>, group: string): Promise<number | undefined> {
  const rows = (await entries.catch(() => "")).split("\n").map((line) => line.split(":"));
  const row = rows.find(([name, , id = ""]) => name === group && /^\d+$/.test(id));
  return row && Number(row[2]);
}
