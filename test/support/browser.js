const { mkdirSync } = require("node:fs");
const { join } = require("node:path");
const { chromium } = require("playwright-core");
const { afterTest } = require("./clean-up");
const { needProgram } = require("./needs");

const SCREENSHOTS = join(__dirname, "../../screenshots");

/** A page in Chromium. `page.problems` gathers console errors, and requests that tried to leave loopback. */
async function openPage(test, options = {}) {
  const browser = await chromium.launch({
    executablePath: needProgram(test, "chromium"),
    args: ["--disable-gpu", "--disable-quic"],
  });
  afterTest(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  page.setDefaultTimeout(45_000);
  page.problems = [];
  page.on(
    "console",
    (message) =>
      message.type() === "error" && page.problems.push(`${message.text()} ${message.location().url}`),
  );
  page.on("pageerror", (error) => page.problems.push(error.message));
  await page.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => {
      page.problems.push(`request to ${route.request().url()}`);
      return route.abort();
    },
  );
  page.keepScreenshot = (name, target = page) => {
    mkdirSync(SCREENSHOTS, { recursive: true });
    return target.screenshot({ path: join(SCREENSHOTS, `${name}.png`) });
  };
  return page;
}

module.exports = { openPage };
