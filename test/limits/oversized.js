// Run by limits.test.js in a process of its own. It prints how each case of one group ended.
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { gzipSync } = require("node:zlib");
const { envelope } = require("../support/envelopes");
const { ACK, measx } = require("../support/frames");

const load = (path) => require(`../../dist/src/${path}`);
const [group, directory] = process.argv.slice(2);
const MIB = 2 ** 20;
const RINEX_HEADER = `${"     3.04           N".padEnd(60)}RINEX VERSION / TYPE\n${"".padEnd(60)}END OF HEADER\n`;

/** 8 GiB in about 8 MB: gzip members may follow each other. */
const bomb = (fill, head = "") =>
  Buffer.concat([gzipSync(head), ...Array(2048).fill(gzipSync(Buffer.alloc(4 * MIB, fill)))]);

function saved(bytes) {
  const path = join(directory, "recording.gz");
  writeFileSync(path, bytes);
  return path;
}

/** Ends as the link does. */
function replay(link) {
  return new Promise((resolve, reject) => {
    const state = ({ phase, error }) => (phase === "failed" ? reject(error) : phase === "ended" && resolve());
    link.attach({ state, sample() {} });
  }).finally(() => link.close());
}

function replayReceiver(path) {
  const { createReceiver, RECEIVER_SETTINGS } = load("receiver/sources");
  const settings = load("common/settings").readSettings(RECEIVER_SETTINGS, {
    source: "file",
    path,
    speed: 0,
  });
  return replay(createReceiver(settings));
}

function replayBoard(dataPath) {
  const { Board, BOARD_SETTINGS } = load("sentiboard/board");
  return replay(new Board(load("common/settings").readSettings(BOARD_SETTINGS, { dataPath, speed: 0 })).data);
}

const addRinex = (content) => new (load("index").EphemerisStore)().addRinex(content);
const readInThread = (content) =>
  load("locator/file-reader").readEphemerisFile(content, new AbortController().signal);

const GROUPS = {
  recordings: {
    "receiver's gzip bomb": () => replayReceiver(saved(bomb(0))),
    "SentiBoard's gzip bomb": () => replayBoard(saved(bomb(0))),
    "receiver's gzip bomb after a frame": () => replayReceiver(saved(bomb(0, ACK))),
    "SentiBoard's gzip bomb after a frame": () => replayBoard(saved(bomb(0, envelope({ data: ACK })))),
  },
  ephemerides: {
    "gzip bomb": () => addRinex(bomb(" ", RINEX_HEADER)),
    "gzip bomb in the node's thread": () => readInThread(bomb("\n", RINEX_HEADER)),
    "too many bytes": () => addRinex(Buffer.alloc(64 * MIB + 1)),
    "too many lines": () => addRinex(gzipSync(RINEX_HEADER + "\n".repeat(16 * MIB))),
    "one line of no-break spaces": () => addRinex(gzipSync(Buffer.alloc(32 * MIB, "\u00a0"))),
    "too large a log": () => readInThread(Buffer.alloc(256 * MIB + 1)),
    "log of a million frames": () => readInThread(Buffer.alloc(1e6 * ACK.length, ACK)),
  },
  messages: {
    "UBX payload": () => load("protocol/ubx/frame").buildUbx(2, 0x15, Buffer.alloc(8193)),
    "u-center file": () => load("configure/actions/ucenter-file").readUcenterFile("\n".repeat(32 * MIB)),
    "u-center lines": () =>
      load("configure/actions/ucenter-file").readUcenterFile("CFG-RATE - 06 08 00 00\n".repeat(1001)),
    "satpulse.toml": () => load("satpulse").flowFrom("#".repeat(32 * MIB)),
    "CloudLocate request": () =>
      load("cloudlocate/request").requestBody(Buffer.alloc(32 * MIB, measx()), false),
    "device's request": () => {
      const payload = Buffer.from(`{"body":[${"{},".repeat(10 * MIB)}0]}`);
      const { kind } = require("../../dist/nodes/snapshot-solve/input-kind").classify({ payload });
      if (kind === "request") load("cloudlocate/device-request").readDeviceRequest(payload);
    },
    "deeply nested answer": () => {
      const { positionOf, readAnswer } = load("cloudlocate/answer");
      positionOf(readAnswer(Buffer.from("[".repeat(30_000) + "]".repeat(30_000))), "device");
    },
    "epochs to solve": () => {
      const frames = Buffer.alloc(1e6 * measx().length, measx());
      const { code, reason } = load("index").solveSnapshot(frames, new (load("index").EphemerisStore)());
      throw Object.assign(new Error(reason), { code });
    },
    "OpenLog message": () => load("openlog/actions").contentOf({ payload: Buffer.alloc(16 * MIB + 1) }),
    "OpenLog reply": () => {
      const reader = new (load("openlog/replies").ReplyReader)("ls");
      for (;;) reader.push(Buffer.alloc(4096, "\r\nA"));
    },
  },
  cap: { "1 GiB": () => void Buffer.alloc(1024 * MIB, 1) },
};

async function main() {
  const outcomes = {};
  for (const [name, work] of Object.entries(GROUPS[group])) {
    try {
      await work();
      outcomes[name] = "taken";
    } catch ({ code, message }) {
      outcomes[name] = `${code}: ${message}`;
    }
  }
  console.log(JSON.stringify(outcomes));
}

void main();
