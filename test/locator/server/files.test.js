const assert = require("node:assert/strict");
const { existsSync, readdirSync, readFileSync, statSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { Journal } = require("../../../dist/src/locator/server/journal");
const { Logins } = require("../../../dist/src/locator/server/logins");
const { RELEASES } = require("../../fixtures/releases");
const { scratchDirectory } = require("../../support/clean-up");

function fileWith(text) {
  const path = join(scratchDirectory(), "file");
  writeFileSync(path, text);
  return path;
}

async function reopen(path) {
  const [journal, warnings] = [new Journal(path), []];
  const requests = [...(await journal.load((text) => warnings.push(text))).values()];
  await journal.close();
  return { devices: requests.map(({ device }) => device), requests, warnings };
}

for (const { version, fixture } of RELEASES.filter(({ fixture }) => existsSync(fixture("server")))) {
  describe(`the server's files of ${version}`, () => {
    const [journal, logins] = ["requests.jsonl", "logins.json"].map((name) =>
      readFileSync(fixture("server", name), "utf8"),
    );
    const later = (text) => text.replace('"version":1', '"version":2');

    it("give the unanswered request, also after a write that was cut short", async () => {
      const { devices, requests, warnings } = await reopen(fileWith(`${journal}{"id":3,"dev`));
      assert.deepEqual([devices, `${requests[0].payload}`, warnings], [["device:2"], "invented", []]);
    });

    it("keep a damaged or later journal aside, and save what can be read of it", async () => {
      for (const [text, left] of [
        [`${journal}\0\0\n`, ["device:2"]],
        [later(journal), []],
      ]) {
        const path = fileWith(text);
        assert.match((await reopen(path)).warnings.join(), /is kept as/);
        const kept = readdirSync(dirname(path)).find((name) => name.endsWith(".unreadable"));
        assert.equal(readFileSync(join(dirname(path), kept), "utf8"), text);
        assert.deepEqual((await reopen(path)).devices, left);
      }
    });

    it("let the device in, unless they are of a later version", async () => {
      const store = new Logins(fileWith(logins));
      await store.load();
      assert.equal(await store.verify("device:1", "bike", Buffer.from("invented")), true);
      assert.equal(await store.verify("device:1", "bike", Buffer.from("invented!")), false);
      await assert.rejects(new Logins(fileWith(later(logins))).load(), { code: "NEWER_RECORD" });
    });
  });
}

describe("the server's journal", () => {
  it("sheds the answered requests and keeps the others", async () => {
    const path = join(scratchDirectory(), "requests.jsonl");
    const journal = new Journal(path);
    const entries = Array.from({ length: 600 }, (_, index) =>
      journal.add({ device: `${index}`, receivedAt: 0, payload: Buffer.alloc(8000) }),
    );
    await entries.at(-1).saved;
    for (const { id } of entries.slice(1)) journal.markAnswered(id);
    await journal.close();
    assert.ok(statSync(path).size < 20_000);
    assert.deepEqual((await reopen(path)).devices, ["0"]);
  });
});
