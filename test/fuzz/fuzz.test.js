const assert = require("node:assert/strict");
const { expectJsonSafe, unlessRefused } = require("./checks");
const { TARGETS, fuzz } = require("./fuzz");

describe("mutated input", () => {
  for (const [name, prepare] of Object.entries(TARGETS)) {
    it(`gives no crash, hang or false result: ${name}`, async function () {
      const target = await prepare(this);
      const { cases, results, faults } = fuzz(target, {
        seed: 1,
        cases: target.share ? 200 : 600,
        hangMs: 25_000,
      });
      assert.deepEqual(faults, []);
      assert.ok(results > cases / 20 && results < cases, `${results} of ${cases} cases gave a result`);
    });
  }

  it("is refused where poor geometry once gave positions 100 and 109 m off", function () {
    const refused = { cases: 1, results: 0, faults: [] };
    assert.deepEqual(fuzz(TARGETS.solver(this), { seed: 1, first: 7195, cases: 1 }), refused);
    assert.deepEqual(fuzz(TARGETS.solver(this), { seed: 3, first: 7020, cases: 1 }), refused);
  });

  it("is reported when it does crash, hang or give NaN", () => {
    const faultsOf = (check, hangMs) =>
      fuzz({ make: () => Buffer.alloc(1), check }, { seed: 1, cases: 3, hangMs }).faults;
    assert.equal(faultsOf((input) => unlessRefused(() => input.readInt32LE(0)))[0].count, 3);
    assert.match(
      faultsOf(() => expectJsonSafe({ svs: [{ cno: NaN }] }))[0].error.message,
      /svs\.0\.cno is NaN/,
    );
    assert.match(faultsOf(() => /(a+)+b/.test("a".repeat(60)), 50)[0].error.message, /timed out/);
  });
});
