const assert = require("node:assert/strict");
const { startBroker } = require("../../dist/scripts/embedded-broker");
const { afterTest } = require("../support/clean-up");
const { runFlow } = require("../support/flow");
const { serviceNode } = require("../support/mqtt");
const { until } = require("../support/wait");

/** A `cloudlocate` node on a broker that notes each login. `env` are the variables of its flow. */
async function loggingIn(credentials, env) {
  const logins = [];
  const broker = await startBroker(0, {
    authenticate(_client, username, password, done) {
      logins.push([username, password?.toString()]);
      done(null, true);
    },
  });
  afterTest(() => broker.close());
  const z = env ? "home" : "tab";
  const flow = await runFlow([
    { id: "home", type: "tab", z: undefined, env },
    { ...serviceNode(broker.port), z, credentials },
    { id: "locate", type: "cloudlocate", z, service: "service" },
  ]);
  await until(() => flow.node("locate"));
  return { flow, logins };
}

describe("credentials from environment variables", () => {
  it("are taken as text, whatever the variable's type", async () => {
    const { logins } = await loggingIn({ username: "${GNSS_USER}", password: "${GNSS_PIN}" }, [
      { name: "GNSS_USER", type: "num", value: "7" },
      { name: "GNSS_PIN", type: "num", value: "1234" },
    ]);
    assert.deepEqual(await until(() => logins[0]), ["7", "1234"]);
  });

  for (const password of ["${GNSS_UNSET}", "$(GNSS_UNSET)"]) {
    it(`are not sent as ${password} if the variable is not set`, async () => {
      const { flow, logins } = await loggingIn({ username: "me", password });
      const { error } = await flow.ask("locate", {});
      assert.match(error.message, /credential "password" uses an environment variable that is not set/);
      assert.deepEqual(
        [error.code, error.message.includes("GNSS_UNSET"), logins],
        ["BAD_SETTING", false, []],
      );
    });
  }
});
