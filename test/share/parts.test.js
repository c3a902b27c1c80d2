const assert = require("node:assert/strict");
const { Writable } = require("node:stream");
const fc = require("fast-check");
const { readSettings } = require("../../dist/src/common/settings");
const { Outbox } = require("../../dist/src/share/outbox");
const { SHARE_SETTINGS } = require("../../dist/src/share/settings");
const { UbxtoolLines } = require("../../dist/src/share/ubxtool-lines");
const { until } = require("../support/wait");

describe("a share's settings", () => {
  const read = (settings) => readSettings(SHARE_SETTINGS, settings);

  it("default to a read-only share on loopback", () => {
    const { listen, readOnly, writeLockTimeout, mode, protocols } = read({});
    assert.deepEqual(
      [listen, readOnly, writeLockTimeout, mode, protocols],
      [{ host: "127.0.0.1", port: 2006 }, true, 2, 0o660, ["ubx", "nmea", "rtcm3"]],
    );
  });

  it("take each form of address, mode and protocol", () => {
    for (const [listen, address] of [
      [4000, { host: "127.0.0.1", port: 4000 }],
      [" 4000\n", { host: "127.0.0.1", port: 4000 }],
      [":4000", { port: 4000 }],
      ["0.0.0.0:4000", { host: "0.0.0.0", port: 4000 }],
      ["tcp://localhost:4000", { host: "localhost", port: 4000 }],
      ["[::1]:4000", { host: "::1", port: 4000 }],
      ["/run/a b:1", { path: "/run/a b:1" }],
    ])
      assert.deepEqual(read({ listen }).listen, address);
    for (const mode of [640, "640", "0640", "0o640"]) assert.equal(read({ mode }).mode, 0o640);
    assert.deepEqual(read({ protocols: "RTCM; Nmea" }).protocols, ["rtcm3", "nmea"]);
    assert.deepEqual(read({ protocols: "none" }).protocols, []);
  });

  it("refuse what they cannot be sure of", () => {
    const addresses = ["0", "65536", "localhost", "::1:4000", "[x]:1", "gps.sock", "/run/", "1.5", {}];
    const others = [{ mode: "680" }, { mode: "4660" }, { protocols: "sbf" }, { maxClients: 0 }];
    for (const settings of [...addresses.map((listen) => ({ listen })), ...others])
      assert.throws(() => read(settings), { code: "BAD_SETTING" }, JSON.stringify(settings));
  });
});

describe("a client's outbox", () => {
  it("keeps a slow reader's bytes in order, and gives up when it stalls", async () => {
    const [taken, reasons] = [[], []];
    const write = ([first], _, done) => taken.push(first) < 50 && setImmediate(done);
    const outbox = new Outbox(new Writable({ write, highWaterMark: 10 }), (why) => reasons.push(why), 200);
    for (let index = 0; index < 100; index++) outbox.send(Buffer.alloc(10, index));
    await until(() => taken.length === 50 && reasons.length > 0);
    assert.deepEqual(taken, [...Array(50).keys()]);
    assert.equal(reasons[0], "it read nothing for 0.2 s");
  });
});

describe("ubxtool's lines", () => {
  it("give the same bytes in any chunking", () => {
    const text = Buffer.from(
      '?WATCH={"enable":true,"raw":2}\r\n?DEVICE={"hexdata":"b562"}\r\n?POLL;\n?DEVICE={"path":"a","hexdata":"0A04"}\r\n',
    );
    fc.assert(
      fc.property(fc.integer({ min: 1, max: text.length }), (size) => {
        const [lines, parts] = [new UbxtoolLines(), []];
        for (let at = 0; at < text.length; at += size) parts.push(lines.push(text.subarray(at, at + size)));
        assert.equal(Buffer.concat(parts).toString("latin1"), "\xb5b?POLL;\n\n\x04");
      }),
    );
  });
});
