const { once } = require("node:events");
const http = require("node:http");
const https = require("node:https");
const { afterTest } = require("./clean-up");

/** Moves this process's `Date.now` to a recording's time, from where it runs on. Returns a way to skip ahead. */
function setDate(time) {
  const real = Date.now;
  let offset = new Date(time).getTime() - real();
  Date.now = () => real() + offset;
  afterTest(() => (Date.now = real));
  return (ms) => (offset += ms);
}

/** A web server on loopback. `files` holds a body or a handler for each path; any other path gives 404. */
async function startSite(files = {}, tls) {
  const site = { files, requests: [], paths: () => site.requests.map(({ url }) => url) };
  site.server = (tls ? https : http).createServer(tls ?? {}, (request, response) => {
    site.requests.push(request);
    const file = files[request.url];
    if (typeof file === "function") return file(response, request);
    if (!file) return response.writeHead(404).end();
    const etag = `"${file.length}"`;
    if (request.headers["if-none-match"] === etag) return response.writeHead(304).end();
    response.writeHead(200, { etag, "last-modified": "Tue, 10 Feb 2026 04:10:00 GMT" }).end(file);
  });
  await once(site.server.listen(0, "127.0.0.1"), "listening");
  afterTest(() => site.server.close().closeAllConnections());
  site.port = site.server.address().port;
  site.url = `${tls ? "https" : "http"}://127.0.0.1:${site.port}`;
  return site;
}

module.exports = { setDate, startSite };
