const { join } = require("node:path");
const { chromium } = require("playwright-core");
const { afterTest } = require("./clean-up");
const { needProgram } = require("./needs");

const SCREENSHOTS = join(__dirname, "../../screenshots");

const IDLE_MS = 3000;
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  // Keeps pages on loopback. Intercepting their requests would too, but it turns the cache off.
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  "--no-proxy-server",
  // Even when headless, each window would load two pages for its address bar. This replaces Playwright's list.
  "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,AimEnabled,PaintHolding,MediaRouter,OptimizationHints",
];

let launched;
let idleTimer;

/** Tests that follow one another share one Chromium, each with cookies and storage of its own. */
async function openContext(test, options) {
  const executablePath = needProgram(test, "chromium");
  clearTimeout(idleTimer);
  if (!(await launched)?.isConnected()) launched = chromium.launch({ executablePath, args: FLAGS });
  const browser = await launched;
  const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, ...options });
  afterTest(async () => {
    await context.close();
    clearTimeout(idleTimer);
    idleTimer = setTimeout(() => {
      launched = undefined;
      void browser.close();
    }, IDLE_MS);
  });
  return context;
}

/** A page in Chromium. `page.problems` gathers console errors, and requests that tried to leave loopback. */
async function openPage(test, options = {}) {
  const page = await (await openContext(test, options)).newPage();
  page.setDefaultTimeout(45_000);
  page.problems = [];
  page.on(
    "console",
    (message) =>
      message.type() === "error" && page.problems.push(`${message.text()} ${message.location().url}`),
  );
  page.on("pageerror", (error) => page.problems.push(error.message));
  page.on("request", (request) => {
    const { protocol, hostname, href } = new URL(request.url());
    if (protocol.startsWith("http") && hostname !== "127.0.0.1") page.problems.push(`request to ${href}`);
  });
  page.keepScreenshot = (name, target = page, more = {}) =>
    target.screenshot({ path: join(SCREENSHOTS, `${name}.png`), ...more });
  return page;
}

module.exports = { openPage };
