const assert = require("node:assert/strict");
const { readdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const proxyNode = require("@node-red/nodes/core/network/06-httpproxy");
const { sceneAt } = require("../../dist/src/simulator/scene");
const { scratchDirectory } = require("../support/clean-up");
const { setDate, startSite } = require("../support/ephemeris-site");
const { runFlow } = require("../support/flow");
const { capture } = require("../support/needs");
const { snapshotFrames } = require("../support/snapshot-frames");
const { openSky } = require("../support/snapshots");

const NAV = "measx/open-sky-cold-start.nav";
const orbits = (more) => ({ id: "orbits", type: "gnss-ephemerides", ...more });
const solver = (id = "solve") => ({
  id,
  type: "snapshot-solve",
  ephemerides: "orbits",
  wires: [["out"], ["shared"]],
});
const settings = { proxyOptions: { env: {} } };

describe("gnss-ephemerides", function () {
  this.timeout(30_000);
  async function assertSolves(test, flow, id = "solve") {
    const sky = openSky(test);
    const count = flow.got.out.length;
    flow.send(id, { payload: sky.json });
    const { payload } = (await flow.untilCount("out", count + 1, 20_000)).at(-1);
    sky.assertNear(payload.lat, payload.lon);
  }

  it("downloads the day that a request needs, once for two solvers, and has it after a restart", async function () {
    setDate("2025-04-29T12:00Z");
    const site = await startSite({ "/2025/115": capture(this, NAV) });
    const config = orbits({ download: true, urls: [`${site.url}/{yyyy}/{ddd}`] });
    const flow = await runFlow([config, solver(), solver("other")], { settings });
    assert.match(
      (await flow.untilError("DOWNLOAD_FAILED")).error.message,
      /2025\/119: there is no such file/,
    );
    await flow.untilStatus("solve", /download failed/);
    await assertSolves(this, flow);
    await assertSolves(this, flow, "other");
    assert.deepEqual(site.paths(), ["/2025/119", "/2025/118", "/2025/115"]);
    await flow.stop();
    assert.deepEqual(readdirSync(join(flow.userDir, "gnss/gnss-ephemerides/orbits/days")), [
      "2025-04-25.jsonl.gz",
    ]);
    await assertSolves(this, await runFlow([orbits(), solver()], { userDir: flow.userDir }));
  });

  it("downloads through Node-RED's proxy node, with its login", async function () {
    setDate("2025-04-25T07:00Z");
    const site = await startSite();
    const proxy = await startSite({ [`${site.url}/115`]: capture(this, NAV) });
    const nodes = [
      {
        id: "proxy",
        type: "http proxy",
        url: proxy.url,
        noproxy: [],
        credentials: { username: "me", password: "100%:" },
      },
      orbits({ download: true, urls: `${site.url}/{ddd}`, proxy: "proxy" }),
      solver(),
    ];
    await assertSolves(this, await runFlow(nodes, { otherNodes: [proxyNode] }));
    assert.deepEqual(
      [proxy.requests[0].headers["proxy-authorization"], site.requests],
      [`Basic ${btoa("me:100%:")}`, []],
    );
  });

  it("takes a receiver's ephemerides with no wire", async function () {
    const path = join(scratchDirectory(), "log.ubx");
    writeFileSync(path, openSky(this).sfrbx);
    const receiver = { id: "rx", type: "gnss-receiver", source: "file", path, speed: 0 };
    await assertSolves(this, await runFlow([orbits({ receiver: "rx" }), receiver, solver()]));
  });

  it("neither saves nor shares the simulator's orbits", async () => {
    const { measx, sfrbx } = snapshotFrames(sceneAt(Math.floor(Date.now() / 1000) * 1000));
    const flow = await runFlow([orbits(), solver(), solver("other")]);
    await flow.ask("solve", { payload: Buffer.concat(sfrbx), gnss: { live: false, simulated: true } });
    assert.equal((await flow.ask("other", { payload: measx })).payload.lat.toFixed(3), "51.477");
    await flow.stop();
    assert.deepEqual([flow.got.shared, readdirSync(flow.userDir)], [[], []]);
  });

  it("gives its solvers the cause of a wrong address", async () => {
    const flow = await runFlow([orbits({ urls: "ftp://files.test/" }), solver()]);
    assert.match((await flow.ask("solve", { payload: "" })).error.message, /start with http/);
  });
});
