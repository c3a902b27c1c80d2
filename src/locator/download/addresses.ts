import { GnssError } from "../../common/errors";
import { badSetting, withDefault, type Reader } from "../../common/settings";
import { isList } from "../../common/values";

const BKG = "https://igs.bkg.bund.de/root_ftp/IGS/BRDC/{yyyy}/{ddd}";
const MAX_ADDRESSES = 10;

/** They need no account. The last has GPS alone, but is on another site. */
export const DEFAULT_ADDRESSES = [
  `${BKG}/BRDC00WRD_S_{yyyy}{ddd}0000_01D_MN.rnx.gz`,
  `${BKG}/BRDC00WRD_R_{yyyy}{ddd}0000_01D_MN.rnx.gz`,
  `${BKG}/BRDC00IGS_R_{yyyy}{ddd}0000_01D_MN.rnx.gz`,
  "https://noaa-cors-pds.s3.amazonaws.com/rinex/{yyyy}/{ddd}/brdc{ddd}0.{yy}n.gz",
];

export function addressOn(template: string, utcMs: number): string {
  const year = new Date(utcMs).getUTCFullYear();
  const day = Math.floor((utcMs - Date.UTC(year, 0, 0)) / 86_400_000);
  return template
    .replace(/\{yyyy\}/gi, String(year))
    .replace(/\{yy\}/gi, String(year).slice(2))
    .replace(/\{ddd\}/gi, String(day).padStart(3, "0"));
}

function checked(template: string, name: string): string {
  const address = addressOn(template, 0);
  if (/^\w+:\/\/[^/]*@/.test(address)) {
    throw new GnssError(
      "BAD_SETTING",
      `"${name}" holds a login, which is not supported. Use an address without one.`,
    );
  }
  if (/^https?:\/\/[^{}]+$/i.test(address) && URL.canParse(address)) return template;
  throw badSetting(
    name,
    template,
    "addresses that start with http:// or https://, with only {yyyy}, {yy} and {ddd} in braces",
  );
}

/** An array, or text with one address on each line. An empty one stands for the default addresses. */
export const addresses: Reader<string[]> = withDefault(DEFAULT_ADDRESSES, (value, name) => {
  const given = typeof value === "string" ? [value] : value;
  if (!isList(given) || !given.every((each) => typeof each === "string")) {
    throw badSetting(name, value, "a list of addresses");
  }
  const list = given.flatMap((each) => each.split(/[,;]?\s+|[,;](?=https?:|$)/)).filter(Boolean);
  if (list.length > MAX_ADDRESSES) throw badSetting(name, value, `at most ${MAX_ADDRESSES} addresses`);
  return list.length > 0 ? list.map((each) => checked(each, name)) : DEFAULT_ADDRESSES;
});
