// The page's path and the tiles' address. The dialog checks them with the same code.

/** What the node serves below its path. */
const RESOURCES =
  "index\\.html|app\\.js|app\\.css|world\\.json|events|state|metrics|fleet/(?:devices|trail)|commands/[^/]+|tracks/.+|history/list|history/track/[^/]+";

export const OPEN_STREET_MAP = {
  tileUrl: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  tileAttribution: "© OpenStreetMap contributors",
};

export const PATH_RULE = "a path of letters, digits, dots, dashes and underscores, such as /gnss";
export const TILE_RULE =
  "an address with {z}, {x} and {y}, such as https://tiles.example.org/{z}/{x}/{y}.png";

/** With a slash before each part and none after, so the root is "". Undefined for what is not a path. */
export function tidyPath(text: string): string | undefined {
  const parts = text.split("/").filter(Boolean);
  const isSound = parts.every((part) => /^[\w.~-]+$/.test(part) && !/^\.+$/.test(part));
  return isSound ? parts.map((part) => `/${part}`).join("") : undefined;
}

/** Matches the page, with or without its slash, and what belongs to it. Like Express, it ignores case. */
export function pathPattern(path: string): RegExp {
  return new RegExp(`^${path.replaceAll(".", "\\.")}(?:/(?:${RESOURCES})?)?$`, "i");
}

/** Where tiles come from, as a Content-Security-Policy names it. Undefined for what is no tile address. */
export function tileSource(template: string): string | undefined {
  const unfilled = template.replace(/\{(?:[zxysr]|-y|key)\}/g, "");
  const hasAxes = [/\{z\}/, /\{x\}/, /\{-?y\}/].every((axis) => axis.test(template));
  if (!hasAxes || /[\s{}\\]/.test(unfilled)) return undefined;
  if (/^\/[^/]/.test(template)) return "'self'";
  const parts = /^(https?:\/\/)([\w-]*\{s\}[\w-]*\.)?([a-z\d-]+(?:\.[a-z\d-]+)*(?::\d{1,5})?)\//i.exec(
    template,
  );
  return parts ? `${parts[1]}${parts[2] ? "*." : ""}${parts[3]}` : undefined;
}
