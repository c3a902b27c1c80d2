const assert = require("node:assert/strict");
const { execFile, execFileSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { connect } = require("node:net");
const { join } = require("node:path");
const { promisify } = require("node:util");
const { gunzipSync } = require("node:zlib");
const { getProxyForUrl } = require("@node-red/nodes/core/network/lib/proxyHelper");
const { EphemerisStore } = require("../../dist/src");
const { addresses, addressOn } = require("../../dist/src/locator/download/addresses");
const { proxyFor } = require("../../dist/src/locator/download/proxy");
const { Ephemerides } = require("../../dist/src/locator/ephemerides");
const { dayAt } = require("../../dist/src/orbits/days");
const { afterTest, scratchDirectory } = require("../support/clean-up");
const { setDate, startSite } = require("../support/ephemeris-site");
const { capture, needProgram } = require("../support/needs");
const { until } = require("../support/wait");

const HOUR_MS = 3_600_000;
/** Day 115. */
const NAV = "measx/open-sky-cold-start.nav";
const MORNING = "2025-04-25T07:00Z";

async function downloading(site, { folders = ["a", "b"], keepDays = 30, ...more } = {}) {
  const urls = folders.map((folder) => `${site.url}/${folder}/{ddd}`);
  const ephemerides = new Ephemerides(
    { keepDays, download: { urls, proxy: { env: {} }, ...more } },
    assert.fail,
  );
  afterTest(() => ephemerides.close());
  const { downloader, store, faults } = ephemerides;
  await until(() => downloader.alarm.isSet, 20_000);
  return { downloader, store, faults };
}

describe("downloading ephemerides", function () {
  this.timeout(30_000);

  it("asks only for a changed file, and takes it as it grows", async function () {
    setDate(MORNING);
    const whole = capture(this, NAV).toString();
    const site = await startSite({ "/a/115": whole.split(/(?<=\n)/, 12 + 8 * 10).join("") });
    const { downloader, store } = await downloading(site);
    assert.equal(store.export().ephemerides.length, 10);
    await downloader.refresh();
    const { headers } = site.requests[1];
    assert.ok(headers["if-none-match"] && headers["if-modified-since"]);
    site.files["/a/115"] = whole;
    await downloader.refresh();
    assert.ok(store.export().ephemerides.length > 20);
    assert.deepEqual(site.paths(), ["/a/115", "/a/115", "/a/115"]);
  });

  const FAULTS = {
    "status 503": [/status 503/, () => (response) => response.writeHead(503).end()],
    "a web page with status 200": [/web page/, () => "\n<!DOCTYPE html><title>Log in</title>"],
    "an empty file": [/no RINEX/, () => (response) => response.end()],
    "a connection that breaks": [
      /cut short/,
      (nav) => (response) =>
        response
          .writeHead(200, { "content-length": nav.length })
          .write(nav.subarray(0, 5000), () => response.destroy()),
    ],
    "a plain file cut short": [/cut short/, (nav) => nav.subarray(0, 5000)],
    "a gzipped file cut short": [/incomplete/, (_, old) => old.subarray(0, 5000)],
    "another day's file": [/no ephemerides of that day/, (_, old) => old],
    "a server that stalls": [/took over/, () => (response) => response.write("     3.04")],
    "endless redirects": [
      /redirects over/,
      () => (response) => response.writeHead(302, { location: "115" }).end(),
    ],
  };
  for (const [name, [problem, make]] of Object.entries(FAULTS)) {
    it(`goes to the next address after ${name}`, async function () {
      setDate(MORNING);
      const nav = capture(this, NAV);
      const site = await startSite({
        "/a/115": make(nav, capture(this, "rinex/cbw10010.21n.gz")),
        "/b/115": nav,
      });
      const { downloader, faults } = await downloading(
        site,
        name.includes("stalls") ? { deadlineMs: 1500 } : {},
      );
      assert.match(downloader.last.problems[0], problem);
      assert.deepEqual([downloader.last.address, faults.size], [`${site.url}/b/115`, 0]);
    });
  }

  it("goes on from a file that has stopped growing", async function () {
    setDate("2025-04-25T15:00Z");
    const site = await startSite({ "/a/115": capture(this, NAV) });
    const { faults } = await downloading(site);
    assert.match(
      [...faults][0].message,
      /a\/115: the file has stopped growing.*b\/115: there is no such file/,
    );
  });

  it("reports a lasting failure once, backs off, and recovers", async function () {
    setDate(MORNING);
    const site = await startSite();
    const { downloader, faults } = await downloading(site);
    const pauses = [];
    downloader.alarm.set = (ms) => pauses.push(ms / 60_000);
    for (let count = 0; count < 6; count++) await downloader.refresh();
    [2, 4, 8, 16, 30, 30].forEach((most, at) => assert.ok(pauses[at] >= 0.8 * most && pauses[at] <= most));
    assert.deepEqual(
      [...faults].map(({ code }) => code),
      ["DOWNLOAD_FAILED"],
    );
    site.files["/b/115"] = (response) => response.writeHead(301, { location: "/moved" }).end();
    site.files["/moved"] = capture(this, NAV);
    await downloader.refresh();
    assert.deepEqual([faults.size, pauses[6] <= 15], [0, true]);
  });

  it("leaves out a real file's record that is dated in the future", async function () {
    setDate("2026-02-10T04:15Z");
    const file = capture(this, "rinex/BRDC00WRD_R_20260410000_01D_MN.rnx.gz");
    const { store } = await downloading(await startSite({ "/a/041": file }));
    const unfiltered = new EphemerisStore();
    unfiltered.addRinex(gunzipSync(file));
    const hoursAhead = ({ newestTime }) => (newestTime * 1000 + Date.UTC(1980, 0, 6) - Date.now()) / HOUR_MS;
    assert.ok(hoursAhead(unfiltered) > 24 && hoursAhead(store) > 0 && hoursAhead(store) < 2);
  });

  it("takes yesterday's file while today's is missing after midnight, and complains only later", async function () {
    const skip = setDate("2025-04-26T00:05Z");
    const site = await startSite({ "/a/115": capture(this, NAV) });
    const { downloader, store, faults } = await downloading(site);
    assert.deepEqual(
      [site.paths(), faults.size, store.revision > 0],
      [["/a/116", "/b/116", "/a/115"], 0, true],
    );
    skip(3 * HOUR_MS);
    await downloader.refresh();
    assert.equal(faults.size, 1);
  });

  it("bounds the downloads, whatever days the requests need", async function () {
    setDate(MORNING);
    for (const [keepDays, most] of [
      [5, 5],
      [3650, 60],
    ]) {
      const site = await startSite({ "/a/115": capture(this, NAV) });
      const { downloader } = await downloading(site, { folders: ["a"], keepDays });
      for (let round = 0; round < 3; round++) {
        for (let age = -5000; age < 5000; age++) downloader.need(dayAt(Date.now()) - age);
        await downloader.idle();
      }
      assert.equal(site.requests.length, 1 + most);
    }
  });

  it("picks the proxy that Node-RED's HTTP node picks", () => {
    const proxies = { http_proxy: "http://a:1/", HTTP_PROXY: "http://b:1/", HTTPS_PROXY: "http://c:1/" };
    const sets = [
      proxies,
      { all_proxy: "http://d:1/" },
      { ...proxies, npm_config_https_proxy: "http://e:1/" },
    ];
    const modes = [
      {},
      { mode: "legacy" },
      { excludeNpm: true },
      { lowerCaseOnly: true },
      { favourUpperCase: true },
    ];
    const exceptions = ["", "*", "files.test", ".test", "*.test:443", "other, FILES.test:80", "iles.test"];
    for (const url of ["http://files.test/a", "https://files.test/a"])
      for (const options of sets.flatMap((env) => modes.map((mode) => ({ ...mode, env }))))
        for (const no_proxy of exceptions) {
          const given = { ...options, env: { ...options.env, no_proxy } };
          assert.equal(
            proxyFor(new URL(url), given)?.href ?? "",
            getProxyForUrl(url, given),
            JSON.stringify(given),
          );
        }
  });

  it("tunnels HTTPS through a proxy with a login, and checks the site's certificate", async function () {
    const cwd = scratchDirectory();
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=site -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert";
    execFileSync(needProgram(this, "openssl"), request.split(" "), { cwd, stdio: "ignore" });
    const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(cwd, name)));
    const [site, proxy] = [await startSite({ "/file": "content" }, { key, cert }), await startSite()];
    proxy.server.on("connect", ({ headers }, client) => {
      client.on("error", () => {});
      if (headers["proxy-authorization"] !== `Basic ${btoa("me:p@ss")}`)
        return client.end("HTTP/1.1 407 No\r\n\r\n");
      client.write("HTTP/1.1 200 OK\r\n\r\n");
      client.pipe(connect(site.port, "127.0.0.1").on("error", () => {})).pipe(client);
    });
    // Only a new process can be told to trust a certificate.
    const script = `require(process.argv[1]).httpGet("${site.url}/file", { proxy: {}, signal: AbortSignal.timeout(9000) })
      .then(({ body }) => console.log(String(body)), ({ message }) => console.log(message))`;
    const get = async (login, more) => {
      const env = { https_proxy: `http://${login}127.0.0.1:${proxy.port}`, ...more };
      const module = require.resolve("../../dist/src/locator/download/http-get");
      return (await promisify(execFile)(process.execPath, ["-e", script, module], { env })).stdout;
    };
    const trust = { NODE_EXTRA_CA_CERTS: join(cwd, "cert") };
    assert.equal(await get("me:p%40ss@", trust), "content\n");
    assert.match(await get("me:p%40ss@"), /self.signed/);
    assert.match(await get("", trust), /proxy answered with status 407/);
  });

  it("reads addresses as people type them", () => {
    const [a, b] = ["http://a.test/{yyyy}/{ddd}.{yy}n", "https://b.test/x,y"];
    for (const typed of [[a, b], `\uFEFF${a}\r\n\r\n ${b} \n`, `${a}, ${b}`, `${a};${b};`, `${a}\u00A0${b}`])
      assert.deepEqual(addresses(typed, "urls"), [a, b]);
    assert.equal(addressOn(a, Date.parse("2024-12-31T23:59Z")), "http://a.test/2024/366.24n");
    for (const typed of ["ftp://a.test/x", "a.test", "http://a.test/{day}", "http://me:secret@a.test/", 7])
      assert.throws(
        () => addresses(typed, "urls"),
        ({ code, message }) => code === "BAD_SETTING" && !/secret/.test(message),
      );
  });
});
