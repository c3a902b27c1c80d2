const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const { PACKAGE, ROOT } = require("../../dist/scripts/project");
const { ACCOUNT_SETTINGS, accountFrom } = require("../../dist/src/cloudlocate/account");
const { readSettings } = require("../../dist/src/common/settings");
const { serviceNode, startService } = require("../support/mqtt");
const { onTab, printer, startNodeRed } = require("../support/node-red");
const { freePort, until } = require("../support/wait");

const MODULES = Object.keys(PACKAGE["node-red"].nodes).map((type) =>
  require(`../../dist/nodes/${type}/${type}`),
);
const ROUTES = MODULES.flatMap(({ type, routes }) =>
  routes.map((route) => ({ ...route, permission: `${type}.${route.access}` })),
);
const SCOPES = ["*", "read", "flows.write", ...new Set(ROUTES.map(({ permission }) => permission))];
const tokenFor = (scope) => `token${SCOPES.indexOf(scope)}`;
const adminAuth = {
  type: "credentials",
  users: SCOPES.map((scope) => ({ username: scope, permissions: scope })),
  tokens: SCOPES.map((scope) => ({ token: tokenFor(scope), user: scope, scope })),
};
const SECRETS = { password: "mqtt-s3cret", wrong: "wrong-s3cret", tileKey: "tile-s3cret" };

function ask({ url }, method, path, scope) {
  const headers = scope ? { authorization: `Bearer ${tokenFor(scope)}` } : {};
  return fetch(`${url}/${path}`, { method, headers });
}

/** A login that works, one that is refused, a broker that is down, and a map with a key. All they say is logged. */
async function flowWithSecrets() {
  const authenticate = (_client, _user, password, done) => done(null, String(password) === SECRETS.password);
  const { port } = await startService(undefined, { authenticate });
  const accounts = [
    ["good", port, SECRETS.password],
    ["refused", port, SECRETS.wrong],
    ["down", await freePort(), SECRETS.password],
  ];
  const page = { type: "gnss-dashboard", credentials: { tileKey: SECRETS.tileKey }, wires: [] };
  return onTab([
    { id: "rx", type: "gnss-receiver", name: "roof", source: "simulator" },
    { id: "orbits", type: "gnss-ephemerides" },
    { id: "in", type: "gnss-in", receiver: "rx", wires: [["filter", "page"]] },
    { id: "filter", type: "measx-filter", wires: [accounts.map(([id]) => id), [], ["config"]] },
    { id: "config", type: "ubx-config", receiver: "rx", wires: [[]] },
    ...accounts.flatMap(([id, port, password]) => [
      serviceNode(port, { id: `${id}-service`, credentials: { username: "thing", password } }),
      { id, type: "cloudlocate", service: `${id}-service`, wires: [["print"]] },
    ]),
    { ...page, id: "page", tileUrl: "/tiles/{z}/{x}/{y}.png?key={key}" },
    { ...page, id: "bad-page", path: "/bad", tileUrl: "no address {key}" },
    ...["catch", "status", "complete"].map((type) => ({
      id: type,
      type,
      scope: type === "complete" ? accounts.map(([id]) => id) : null,
      wires: [["print"]],
    })),
    printer("print", "util.inspect(msg, { depth: 20, showHidden: true })"),
  ]);
}

async function checkRoutes(nodeRed) {
  assert.ok(
    ROUTES.some(({ access }) => access === "read") && ROUTES.some(({ access }) => access === "write"),
  );
  for (const { access, path, permission } of ROUTES) {
    const [method, otherMethod] = access === "read" ? ["GET", "POST"] : ["POST", "GET"];
    const address = `node-red-gnss/${path.replace("ephemerides/:id", "ephemerides/orbits").replace(/:\w+/g, "none")}`;
    for (const scope of [undefined, ...SCOPES]) {
      const { status } = await ask(nodeRed, method, address, scope);
      // A write that is let in finds its body empty.
      const expected = ["*", access, permission].includes(scope) ? { read: 200, write: 400 }[access] : 401;
      assert.equal(status, expected, `${method} ${path} with ${scope}`);
    }
    const hasOtherMethod = ROUTES.some((route) => route.path === path && route.access !== access);
    if (!hasOtherMethod) assert.equal((await ask(nodeRed, otherMethod, address, "read")).status, 404);
  }
}

/** Does what the page's button does. */
async function resetTrip({ url }, headers) {
  const state = await until(async () => {
    const state = await (await fetch(`${url}/gnss/state`, { headers })).json();
    return state.receivers.length > 0 && state;
  });
  const { status } = await fetch(`${url}/gnss/commands/reset-trip?receiver=roof`, {
    method: "POST",
    headers: { ...headers, "x-gnss-token": state.token },
  });
  return { status, isOffered: state.settings.canReset };
}

describe("with adminAuth on", function () {
  this.timeout(90_000);

  it("routes want their permission, a reader changes nothing, and no secret shows", async () => {
    const settings = { adminAuth, logging: { console: { level: "trace", audit: true } } };
    const nodeRed = await startNodeRed({ flow: await flowWithSecrets(), settings });
    await checkRoutes(nodeRed);
    assert.deepEqual(await resetTrip(nodeRed), { status: 403, isOffered: false });

    const log = () => nodeRed.log.join("\n");
    const signs = [
      /lat: 47\.5/,
      /refused the login/,
      /Nothing is listening/,
      /"tileUrl"/,
      /status: \{/,
      /Anyone who/,
    ];
    const unseen = () => signs.filter((sign) => !sign.test(log()));
    await until(() => unseen().length === 0, 30_000).catch(() => assert.deepEqual(unseen(), []));
    const paths = [
      "flows",
      "flow/tab",
      "credentials/cloudlocate-service/good-service",
      "credentials/gnss-dashboard/page",
    ];
    for (const path of paths) {
      const response = await ask(nodeRed, "GET", path, "*");
      assert.equal(response.status, 200, path);
      assert.doesNotMatch(await response.text(), /s3cret/);
    }
    await nodeRed.stop();
    assert.doesNotMatch(log(), /s3cret/);
    const stored = readdirSync(nodeRed.userDir, { withFileTypes: true })
      .filter(({ name }) => !/^(node_modules|flows_cred\.json)$/.test(name))
      .flatMap((entry) =>
        entry.isFile()
          ? [entry]
          : readdirSync(join(nodeRed.userDir, entry.name), { withFileTypes: true, recursive: true }),
      );
    for (const { parentPath, name } of stored.filter((entry) => entry.isFile()))
      assert.doesNotMatch(readFileSync(join(parentPath, name), "latin1"), /s3cret/, name);
  });

  it("the dashboard's viewers may reset once httpNodeAuth makes them log in", async () => {
    // Node-RED takes an MD5 hash too; this is that of "password".
    const httpNodeAuth = { user: "me", pass: "5f4dcc3b5aa765d61d8327deb882cf99" };
    const nodeRed = await startNodeRed({
      flow: await flowWithSecrets(),
      settings: { adminAuth, httpNodeAuth },
    });
    assert.equal((await fetch(`${nodeRed.url}/gnss/state`)).status, 401);
    const authorization = `Basic ${btoa("me:password")}`;
    assert.deepEqual(await resetTrip(nodeRed, { authorization }), { status: 204, isOffered: true });
    assert.doesNotMatch(nodeRed.log.join("\n"), /Anyone who/);
  });

  it("a password that is pasted into the broker's address is not repeated in the error", () => {
    for (const host of ["mqtts://thing:s3cret@127.0.0.1", "thing:s3cret@127.0.0.1"]) {
      assert.throws(
        () => accountFrom(readSettings(ACCOUNT_SETTINGS, { host, clientId: "device:1" }), {}, {}),
        ({ message }) => /holds a login/.test(message) && !/s3cret/.test(message),
      );
    }
  });

  it("no route or secret is declared out of these tests' sight", () => {
    const nodes = join(ROOT, "dist/nodes");
    const serving = readdirSync(nodes, { recursive: true }).filter(
      (file) => file.endsWith(".js") && /\.http(Admin|Node)\b/.test(readFileSync(join(nodes, file), "utf8")),
    );
    assert.deepEqual(serving.sort(), ["gnss-dashboard/mount.js", "shared/register.js"]);
    const secrets = MODULES.flatMap(({ credentials = {} }) =>
      Object.keys(credentials).filter((name) => credentials[name].type === "password"),
    );
    assert.deepEqual(secrets.sort(), ["password", "password", "tileKey"]);
  });
});
