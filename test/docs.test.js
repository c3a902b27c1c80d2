const assert = require("node:assert/strict");
const { existsSync, readdirSync, readFileSync } = require("node:fs");
const { dirname, join, relative } = require("node:path");
const { ROOT } = require("../dist/scripts/project");

const textOf = (path) => readFileSync(path, "utf8");
const filesUnder = (folder, pattern) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(ROOT, folder, name));
const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const proseOf = (path) => textOf(path).replace(/```[^]*?```/g, "");

/** As GitHub makes them. */
const anchorsOf = (path) =>
  captures(proseOf(path), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

function linksOf(page) {
  return captures(proseOf(page), /\]\((?!https?:)([^)]+)\)/g).map((link) => {
    const [file, anchor] = link.split("#");
    return {
      text: `${relative(ROOT, page)}: ${link}`,
      path: file ? join(dirname(page), file) : page,
      anchor,
    };
  });
}

describe("the manual", () => {
  const pages = [join(ROOT, "README.md"), ...filesUnder("docs", /\.md$/)];
  const links = pages.flatMap(linksOf);
  const product = ["src", "nodes", "examples"].flatMap((folder) => filesUnder(folder, /\.(ts|html|json)$/));
  const source = product.map(textOf).join("\n");

  it("links only to pages and headings that exist", () => {
    const isBroken = ({ path, anchor }) => !existsSync(path) || (anchor && !anchorsOf(path).includes(anchor));
    assert.deepEqual(
      links.filter(isBroken).map(({ text }) => text),
      [],
    );
  });

  it("has a link to every page", () => {
    assert.deepEqual(
      pages.slice(1).filter((page) => !links.some(({ path }) => path === page)),
      [],
    );
  });

  it("has the pages that help texts and errors name", () => {
    const named = captures(source, /\b(docs\/[\w/-]+\.md)/g);
    assert.deepEqual(
      named.filter((page) => !existsSync(join(ROOT, page))),
      [],
    );
  });

  it("troubleshoots only codes that the nodes have", () => {
    const codes = captures(textOf(join(ROOT, "docs/troubleshooting.md")), /`([A-Z][A-Z0-9_]+[A-Z])`/g);
    // A socket's codes are put together from the daemon's name and the fault.
    assert.deepEqual(
      codes.filter((code) => !source.includes(`"${code.replace(/^CHRONY_/, "")}"`)),
      [],
    );
  });
});
