import { badSetting, choice, flag, integer, text, withDefault, type Settings } from "../common/settings";
import { OPEN_STREET_MAP, PATH_RULE, tidyPath, TILE_RULE, tileSource } from "./address";
import type { PageSettings } from "./page-protocol";

export const DASHBOARD_SETTINGS = {
  path: withDefault("/gnss", (value, name) => {
    const path = typeof value === "string" ? tidyPath(value.trim()) : undefined;
    if (path === undefined) throw badSetting(name, value, PATH_RULE);
    return path;
  }),
  title: text("GNSS"),
  units: choice("kmh", ["kmh", "mph", "knots"], { "km/h": "kmh", kph: "kmh", kn: "knots", kt: "knots" }),
  tileUrl: withDefault("", (value, name) => {
    if (typeof value === "string" && tileSource(value.trim())) return value.trim();
    throw badSetting(name, value, TILE_RULE);
  }),
  tileAttribution: text(),
  allowReset: flag(true),
  allowDownloads: flag(true),
  showZones: flag(true),
  maxClients: integer(20, 1, 1000),
};

export type DashboardSettings = Settings<typeof DASHBOARD_SETTINGS>;

/** OpenStreetMap's tiles may be shown only with its credit and a link to its licence. */
function requiredCredit(url: string, attribution: string): { attribution: string; link: string } | undefined {
  if (!/^https?:\/\/([^/]+\.)?tile\.openstreetmap\.org\//i.test(url)) return undefined;
  const credits = /OpenStreetMap/.test(attribution)
    ? [attribution]
    : [OPEN_STREET_MAP.tileAttribution, attribution];
  return {
    attribution: credits.filter(Boolean).join(" · "),
    link: "https://www.openstreetmap.org/copyright",
  };
}

export function pageSettings(settings: DashboardSettings, tileKey = ""): PageSettings {
  const { title, units, tileUrl, tileAttribution: attribution, allowReset: canReset } = settings;
  if (!tileUrl) return { title, units, canReset };
  if (tileUrl.includes("{key}") && !tileKey.trim())
    throw badSetting("tileKey", "", 'the key that {key} in "tileUrl" stands for');
  const url = tileUrl.replaceAll("{key}", encodeURIComponent(tileKey.trim()));
  return { title, units, canReset, tiles: { url, attribution, ...requiredCredit(url, attribution) } };
}
