const { get } = require("node:http");
const { afterTest } = require("./clean-up");
const { until } = require("./wait");

function apply(target, changes) {
  for (const [name, value] of Object.entries(changes))
    target[name] = value.items ? [...(target[name] ?? []).slice(0, value.from), ...value.items] : value;
}

/** Follows a dashboard's events as src/dashboard/page-protocol.ts tells a page to. */
class PageModel {
  events = [];
  receivers = {};
  #pending = "";

  take(chunk) {
    const blocks = (this.#pending + chunk).split("\n\n");
    this.#pending = blocks.pop();
    for (const block of blocks) {
      const event = JSON.parse(/^data: (.*)$/m.exec(block)[1]);
      const { receivers = [], removed = [], ...panels } = event;
      this.events.push(event);
      apply(this, panels);
      for (const name of removed) delete this.receivers[name];
      for (const receiver of receivers) apply((this.receivers[receiver.name] ??= {}), receiver);
    }
  }
}

/** Resolves once the first event has come. `url` is the page's, with its slash. */
async function watchDashboard(url, headers = {}) {
  const page = new PageModel();
  const request = get(`${url}events`, { headers }, (response) => {
    response.setEncoding("utf8").on("data", (chunk) => page.take(chunk));
    response.on("error", () => {}).on("close", () => (page.hasEnded = true));
  }).on("error", () => {});
  page.close = () => void request.destroy();
  afterTest(page.close);
  await until(() => page.events.length > 0);
  return page;
}

module.exports = { PageModel, watchDashboard };
