const assert = require("node:assert/strict");
const { existsSync, readdirSync } = require("node:fs");
const { join } = require("node:path");
const { PACKAGE } = require("../../dist/scripts/project");
const { startNodeRed } = require("../support/node-red");
const { pause, until } = require("../support/wait");
const { soakFlow } = require("./flow");
const { Accounting } = require("./accounting");
const { Stream } = require("./stream");
const { startWorld } = require("./world");

const TYPES = Object.keys(PACKAGE["node-red"].nodes);
const DEPLOY_KINDS = ["full", "flows", "nodes"];
const PATIENCE_MS = 90_000;
const BURST = 50;

/** One run: Node-RED, the world around it, and the record of what happened. */
class Soak {
  accounting = new Accounting();
  log = [];
  events = { full: 0, flows: 0, nodes: 0, outages: 0 };
  #readings = [];

  async start(test, { epochs, plant }) {
    this.stream = new Stream(epochs);
    this.world = await startWorld(test, (request) => this.stream.answer(request));
    this.flow = soakFlow(this.world);
    this.ours = this.flow.filter(({ type }) => TYPES.includes(type));
    assert.deepEqual(new Set(this.ours.map(({ type }) => type)), new Set(TYPES));
    const preloads = ["./probe", ...(plant ? ["./plant"] : [])].flatMap((file) => [
      "-r",
      require.resolve(file),
    ]);
    this.nodeRed = await startNodeRed({ flow: this.flow, nodeArguments: ["--expose-gc", ...preloads] });
    const hear = (line) => {
      if (!line.startsWith("soak ")) return void this.log.push(line);
      const report = JSON.parse(line.slice(5));
      if (report.sample) this.#readings.push(report.sample);
      else this.accounting.take(report);
    };
    this.nodeRed.log.forEach(hear);
    this.nodeRed.lines.add(hear);
    this.clients = this.world.visit(this.nodeRed.url);
    await this.#catchUp();
  }

  /** Sends epochs that must all arrive, as fast as Node-RED reads them. */
  async feed(count) {
    const { stream, accounting } = this;
    for (let left = count; left > 0; left -= BURST) {
      const burst = Array.from({ length: Math.min(left, BURST) }, () => {
        accounting.due.epochs.push(stream.time);
        const { bytes, tow } = stream.next();
        if (tow !== undefined) accounting.due.measurements.push(tow);
        return bytes;
      });
      await this.#write(Buffer.concat(burst));
    }
    await this.#catchUp();
  }

  /** Each kind in turn. A partial deploy changes each of our nodes in turn. */
  async redeploy() {
    const { events, accounting, ours } = this;
    const kind = DEPLOY_KINDS[(events.full + events.flows + events.nodes) % DEPLOY_KINDS.length];
    const changed = ours[events[kind]++ % ours.length];
    // Any change will do, as long as no node reads that property.
    changed.soakEdits = (changed.soakEdits ?? 0) + 1;
    const { starts } = accounting;
    await this.#whileStreaming(async () => {
      await this.nodeRed.deploy(this.flow, kind);
      await this.#until("the flows to start", () => accounting.starts > starts);
    });
  }

  /** Unplugs every port, then restarts the broker and chronyd while `count` epochs flow. */
  async outage(count) {
    const { ptys, broker, chronyd } = this.world;
    await this.#whileStreaming(async () => {
      for (const pty of ptys) pty.unplug();
      await pause(100);
      for (const pty of ptys) pty.plug();
    });
    const signal = this.events.outages++ % 2 ? "SIGKILL" : "SIGTERM";
    const third = Math.floor(count / 3);
    await this.feed(third);
    await Promise.all([broker.stop(), chronyd.stop(signal), this.feed(third)]);
    await Promise.all([broker.start(), chronyd.start(), this.feed(count - 2 * third)]);
  }

  /** What Node-RED holds, once every link is back and every queue is empty. */
  async sample() {
    const { worked, owed } = this.accounting;
    const before = { ...worked };
    for (const client of this.clients) client.isServed = false;
    const queue = join(this.nodeRed.userDir, "gnss/cloudlocate/cloudlocate");
    const conditions = {
      "the board and chronyd": () =>
        ["sentiboard-in", "chronyc"].every((id) => worked[id] > (before[id] ?? 0)),
      "the share and the dashboard": () => this.clients.every(({ isServed }) => isServed),
      "the queue to empty": () =>
        !existsSync(queue) || !readdirSync(queue).some((name) => name.endsWith(".json")),
      "every done": () => this.ours.every(({ id }) => !owed[id]),
    };
    for (const [what, isMet] of Object.entries(conditions)) await this.#trickleUntil(what, isMet);
    this.nodeRed.child.kill("SIGWINCH");
    return this.#until("a sample", () => this.#readings.pop());
  }

  /** Waits for the nodes that work in real time, stops Node-RED and counts. */
  async finish(workedBefore) {
    const { accounting, world } = this;
    // The share's work is seen by its client, at each sample.
    const wired = this.ours.filter(({ id, wires }) => wires && id !== "gnss-share");
    const idle = () => wired.filter(({ id }) => !(accounting.worked[id] > (workedBefore[id] ?? 0)));
    await until(() => idle().length === 0, 30_000).catch(() => {});
    // clock-discipline rightly gives no samples on a host that stalls, so this is told but not judged.
    const [[, , , , , reach]] = await world.chronyd.chronyc("sources");
    await this.nodeRed.stop();
    return {
      balance: accounting.balance(world.tracks, world.openLog.text("SOAK.TXT") ?? ""),
      wrongAnswers: accounting.wrongAnswers,
      timedOut: accounting.reported.size,
      idle: idle().map(({ id }) => id),
      isChronydFed: reach !== "0",
      errors: accounting.errors,
      log: this.log,
      events: { ...this.events, epochs: this.stream.count, noiseBursts: this.stream.noiseBursts },
    };
  }

  /** Data keeps coming while `disturb` runs. It need not arrive, but what is acknowledged must. */
  async #whileStreaming(disturb) {
    let isOver = false;
    const stream = async () => {
      for (; !isOver; await pause(4)) {
        const { bytes } = this.stream.next();
        await Promise.race([this.world.receiver.pty.write(bytes), until(() => isOver, Infinity)]);
      }
    };
    await Promise.all([stream(), disturb().finally(() => (isOver = true))]);
    await this.#catchUp();
  }

  /** Until an epoch that is sent from now on has been logged. */
  #catchUp() {
    const { time } = this.stream;
    return this.#trickleUntil("a new point", () => this.accounting.points.receiver.at(-1) >= time);
  }

  #trickleUntil(what, isMet) {
    return this.#until(what, async () => {
      if (await isMet()) return true;
      void this.world.receiver.pty.write(this.stream.next({ measures: false }).bytes);
    });
  }

  async #write(bytes) {
    const { pty } = this.world.receiver;
    // Unplugging ends a write that nobody reads.
    const watchdog = setTimeout(() => pty.unplug(), PATIENCE_MS);
    await pty.write(bytes);
    clearTimeout(watchdog);
    assert.notEqual(pty.fd, undefined, "Node-RED has stopped reading the receiver");
  }

  async #until(what, probe) {
    const result = await until(() => this.nodeRed.hasExited || probe(), PATIENCE_MS).catch((cause) => {
      const state = [
        `Inputs without done: ${JSON.stringify(this.accounting.owed)}`,
        ...this.log.slice(-15),
        `chronyd said: ${this.world.chronyd.output}`,
      ].join("\n");
      throw new Error(`Waited in vain for ${what}. ${state}`, { cause });
    });
    assert(!this.nodeRed.hasExited, `Node-RED has stopped:\n${this.log.slice(-25).join("\n")}`);
    return result;
  }
}

/** The `index`th of `parts` whole numbers that add up to `total`. */
const share = (total, parts, index) =>
  Math.floor((total * (index + 1)) / parts) - Math.floor((total * index) / parts);

/**
 * A redeploy frees whatever a node has gathered, and would hide a leak. So all the redeploys come in the
 * first quarter of the data, and the same nodes then take the rest. Each phase has `legs` samples.
 */
async function soak(
  test,
  { epochs, redeploys, legs = 10, outageEvery = 1, plant = false, progress = () => {} },
) {
  const run = new Soak();
  await run.start(test, { epochs, plant });
  const quarter = Math.floor(epochs / 4);
  const plan = { redeploys: [quarter, redeploys], "steady running": [epochs - quarter, 0] };
  const phases = {};
  let workedBefore;
  for (const [phase, [phaseEpochs, phaseRedeploys]] of Object.entries(plan)) {
    phases[phase] = [];
    for (let leg = 0; leg < legs; leg++) {
      const deploys = share(phaseRedeploys, legs, leg);
      const part = (index) => share(share(phaseEpochs, legs, leg), deploys + 1, index);
      if (leg % outageEvery === 0) {
        workedBefore = { ...run.accounting.worked };
        await run.outage(part(deploys));
      } else await run.feed(part(deploys));
      for (let index = 0; index < deploys; index++) {
        await run.redeploy();
        await run.feed(part(index));
      }
      phases[phase].push(await run.sample());
      progress(phase, run.accounting.due.epochs.length, phases[phase].at(-1));
    }
  }
  return { phases, ...(await run.finish(workedBefore)) };
}

module.exports = { soak };
