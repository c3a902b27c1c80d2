// Reads the lists of devices that users paste or send. No error quotes a field, since it may be a password.
import { GnssError } from "../../common/errors";
import { isList, isRecord } from "../../common/values";

export interface Login {
  clientId: string;
  username: string;
  password: string;
}

export const MAX_LOGINS = 100_000;
const MIN_PASSWORD = 8;
const MAX_FIELD = 256;
/** A heading that is not recognised would become a login that anyone can guess. */
const PASSWORD_HEADING =
  /^((device|client|mqtt)[ _-]?)?(passwords?|passphrase|passwort|kennwort|mot de passe|contraseña|wachtwoord|lösenord|salasana|adgangskode)$/i;
/** How a spreadsheet shows a long number, such as an IMEI. */
const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d+$/;
export const CLIENT_ID_RULE = "1 to 128 characters, with no space, comma, semicolon, quote, /, + or #";

/** It must be one level of a topic, and one field of a list. */
export const isClientId = (text: string): boolean => /^[^\s\p{C}/+#,;"\ufffd]{1,128}$/u.test(text);

const badLogin = (text: string): GnssError => new GnssError("BAD_LOGIN", `${text} No login was changed.`);

function textOf(list: unknown): string | undefined {
  if (!(list instanceof Uint8Array)) return typeof list === "string" ? list : undefined;
  const encoding = list[0] === 0xff ? "utf-16le" : list[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(list);
}

/** The first comma, semicolon or tab separates the fields; without one, spaces do. Quotes work as in CSV. */
function fieldsOf(line: string): string[] {
  const separator = /[,;\t]/.exec(line)?.[0] ?? " ";
  const field = new RegExp(` *(?:"((?:[^"]|"")*)" *?|([^${separator}]*))(?:${separator}|$)`, "gy");
  const fields = [...line.matchAll(field)].map(([, quoted, plain]: (string | undefined)[]) =>
    quoted === undefined ? (plain ?? "").trim() : quoted.replaceAll('""', '"'),
  );
  while (fields.at(-1) === "") fields.pop();
  return fields;
}

function loginsInText(text: string): [place: string, login: unknown][] {
  const rows = text.split(/\r\n|[\r\n]/).flatMap((raw, index) => {
    const [line, place] = [raw.trim(), `Line ${index + 1}`];
    if (line.startsWith("#")) return [];
    if (line.length > 4 * MAX_FIELD) throw badLogin(`${place} is too long. Put each device on its own line.`);
    const fields = fieldsOf(line);
    return fields.length > 0 ? [{ place, fields }] : [];
  });
  const columns = rows[0]?.fields.length;
  const passwordColumn = rows[0]?.fields.findIndex((field) => PASSWORD_HEADING.test(field)) ?? -1;
  const header = passwordColumn < 0 ? undefined : rows.shift();
  if (header && (passwordColumn !== columns - 1 || (columns === 3 && /user/i.test(header.fields[0]))))
    throw badLogin(
      `${header.place} has another order of columns. Put the client id first and the password last.`,
    );
  return rows.map(({ place, fields }) => {
    if (fields.length < 2 || fields.length > 3 || fields.length !== columns) {
      throw badLogin(
        `${place} has the wrong number of fields. Write all lines as "client id,password", or all as ` +
          `"client id,user name,password". Put a password that holds a comma in double quotes.`,
      );
    }
    if (fields.some((field) => ROUNDED_NUMBER.test(field)))
      throw badLogin(`${place} has a number that a spreadsheet has rounded. Format its column as text.`);
    return [place, { clientId: fields[0], username: fields.at(-2), password: fields.at(-1) }];
  });
}

function checked(place: string, entry: unknown): Login {
  const {
    clientId,
    username = clientId,
    password,
  } = isRecord(entry) ? entry : ({} as Record<string, unknown>);
  const isText = (value: unknown, least: number): value is string =>
    typeof value === "string" &&
    value.length >= least &&
    value.length <= MAX_FIELD &&
    !/[\p{Cc}\ufffd]/u.test(value);
  if (typeof clientId !== "string" || !isClientId(clientId))
    throw badLogin(`${place} needs a client id of ${CLIENT_ID_RULE}.`);
  if (!isText(username, 1))
    throw badLogin(`${place} needs a user name of 1 to ${MAX_FIELD} characters, in UTF-8.`);
  if (!isText(password, MIN_PASSWORD))
    throw badLogin(`${place} needs a password of ${MIN_PASSWORD} to ${MAX_FIELD} characters, in UTF-8.`);
  return { clientId, username, password };
}

/** Takes text with a line for each device, one `{ clientId, username, password }`, or an array of those. */
export function readLogins(list: unknown): Login[] {
  const text = textOf(list);
  const entries =
    text === undefined
      ? (isList(list) ? [...list] : [list]).map((entry, index) => [`Entry ${index + 1}`, entry] as const)
      : loginsInText(text);
  if (entries.length === 0)
    throw badLogin('The list is empty. Write a line "client id,password" for each device.');
  const logins = new Map<string, Login>();
  for (const [place, entry] of entries) {
    const login = checked(place, entry);
    if (logins.has(login.clientId)) throw badLogin(`${place} repeats a client id. List each device once.`);
    logins.set(login.clientId, login);
  }
  return [...logins.values()];
}

/** Takes an array of client ids, or text with spaces, commas or line ends between them. */
export function readClientIds(list: unknown): string[] {
  const ids =
    textOf(list)
      ?.split(/[\s,;]+/)
      .filter(Boolean) ?? (isList(list) ? [...list] : []);
  if (ids.length > 0 && ids.every((id) => typeof id === "string")) return ids;
  throw badLogin("Give the client ids to revoke, as text or as an array.");
}
