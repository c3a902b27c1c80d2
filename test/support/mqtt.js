const { execFileSync } = require("node:child_process");
const { writeFileSync } = require("node:fs");
const { userInfo } = require("node:os");
const { join } = require("node:path");
const { connectAsync } = require("mqtt");
const { startBroker } = require("../../dist/scripts/embedded-broker");
const { afterTest, scratchDirectory } = require("./clean-up");
const { needProgram } = require("./needs");
const { startProgram } = require("./programs");
const { freePort, until } = require("./wait");

const REQUESTS = "CloudLocate/GNSS/request";
const RESPONSES = "CloudLocate/device:1/GNSS/response";

const answerAt = (Lat, DateTime = "2023-12-19T15:52:13") => ({
  Location: { Lat, Lon: 8.25, Unc68: 2.18 },
  DateTime,
  LocationSource: "GNSS",
});

/** A real Mosquitto. With `users` it wants a password, and with `tls` it has a certificate from a private CA. */
async function startMosquitto(
  test,
  { tls = false, users, acl, port, config = ["set_tcp_nodelay true"] } = {},
) {
  const mosquitto = needProgram(test, "mosquitto");
  const directory = scratchDirectory();
  const file = (name) => join(directory, name);
  const run = (program, args) =>
    execFileSync(needProgram(test, program), args.split(" "), { cwd: directory, stdio: "ignore" });
  port ??= await freePort();
  const lines = [
    `user ${userInfo().username}`,
    `listener ${port} 127.0.0.1`,
    `allow_anonymous ${!users}`,
    ...config,
  ];
  if (users) {
    writeFileSync(
      file("passwords"),
      Object.entries(users)
        .map((entry) => `${entry.join(":")}\n`)
        .join(""),
    );
    run("mosquitto_passwd", "-U passwords");
    lines.push(`password_file ${file("passwords")}`);
  }
  if (acl) {
    writeFileSync(file("acl"), acl);
    lines.push(`acl_file ${file("acl")}`);
  }
  if (tls) {
    const newKey = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    run("openssl", `${newKey} -subj /CN=test-ca -keyout ca.key -out ca.crt`);
    run(
      "openssl",
      `${newKey} -subj /CN=broker -CA ca.crt -CAkey ca.key -addext subjectAltName=IP:127.0.0.1 -keyout broker.key -out broker.crt`,
    );
    lines.push(`certfile ${file("broker.crt")}`, `keyfile ${file("broker.key")}`);
  }
  writeFileSync(file("mosquitto.conf"), `${lines.join("\n")}\n`);
  let program;
  async function start() {
    program = startProgram(mosquitto, ["-c", file("mosquitto.conf")]);
    await until(() => / running/.test(program.output));
  }
  await start();
  return { port, ca: file("ca.crt"), start, stop: (signal) => program.stop(signal) };
}

async function mqttClient(options) {
  const client = await connectAsync({ host: "127.0.0.1", reconnectPeriod: 0, ...options });
  afterTest(() => client.endAsync(true));
  return client.on("error", () => {});
}

/** An embedded broker that plays the service. `respond(request, index)` may return an answer. */
async function startService(respond = () => answerAt(47.5), { port, ...options } = {}) {
  const broker = await startBroker(port, options);
  afterTest(broker.close);
  const service = { ...broker, requests: [] };
  service.answer = (answer, retain = false) => {
    const payload = typeof answer === "string" ? answer : JSON.stringify(answer);
    broker.aedes.publish({ topic: RESPONSES, payload, retain }, () => {});
  };
  broker.aedes.on("publish", ({ topic, payload }) => {
    if (topic !== REQUESTS) return;
    const answer = respond(payload, service.requests.push(payload) - 1);
    if (answer !== undefined) service.answer(answer);
  });
  return service;
}

function serviceNode(port, more) {
  return {
    id: "service",
    type: "cloudlocate-service",
    host: "127.0.0.1",
    port,
    tls: false,
    clientId: "device:1",
    ...more,
  };
}

module.exports = { REQUESTS, RESPONSES, answerAt, startMosquitto, mqttClient, startService, serviceNode };
