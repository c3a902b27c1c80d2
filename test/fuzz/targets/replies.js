const { createSocket } = require("node:dgram");
const { once } = require("node:events");
const { readAnswer } = require("../../../dist/src/chronyc/answer");
const queries = {
  ...require("../../../dist/src/chronyc/clients"),
  ...require("../../../dist/src/chronyc/queries"),
};
const { encodeRequest, int32s, parseReply } = require("../../../dist/src/chronyc/wire");
const { parseConfig } = require("../../../dist/src/openlog/config-file");
const { parseCard, parseListing, parseVersion, ReplyReader } = require("../../../dist/src/openlog/replies");
const { feedRefclock, refclockLine, replyTo } = require("../../support/chronyc");
const { startChronyd } = require("../../support/chronyd");
const { afterTest } = require("../../support/clean-up");
const { bareUnit } = require("../../support/openlog");
const { expect, expectJsonSafe, unlessRefused } = require("../checks");
const { inPieces, mutate, TEXT } = require("../mutate");

/** A real chronyd's replies. What it gives only on its Unix socket starts as a reply of the right size instead. */
async function chronyReplies(test) {
  const daemon = await startChronyd(test, ({ refclockSocket }) => [refclockLine(refclockSocket)]);
  feedRefclock(daemon.refclockSocket);
  await daemon.selected();
  const socket = createSocket("udp4");
  afterTest(() => socket.close());
  const replies = [];
  for (const query of Object.values(queries).filter(({ replyBytes }) => replyBytes > 0)) {
    const request = encodeRequest(query, int32s(0), 1, 0);
    socket.send(request, daemon.port, "127.0.0.1");
    const [packet] = await once(socket, "message", { signal: AbortSignal.timeout(10_000) });
    const blanks = query.layouts.map(({ format, bytes }) =>
      replyTo(request, format, Buffer.alloc(bytes, "\0\x01")),
    );
    for (const reply of parseReply(packet).status === 0 ? [packet] : [packet, ...blanks])
      replies.push({ query, reply });
  }
  await daemon.stop();
  return replies;
}

async function chrony(test) {
  const replies = await chronyReplies(test);
  let asked;
  return {
    make: (dice) => mutate((asked = dice.pick(replies)).reply, dice),
    check(input) {
      const reply = parseReply(input);
      const record = reply && unlessRefused(() => readAnswer(asked.query, reply));
      if (record === undefined) return false;
      expect(input[0] === 6 && input.readUInt16BE(8) === 0, "A report from a refusal", record);
      expectJsonSafe(record);
      return true;
    },
  };
}

const BODY_READERS = { ls: parseListing, disk: parseCard, "?": parseVersion, "size A.TXT": String };

/** The replies are the simulator's, since no recording of a real unit is public. */
function openlog() {
  const { type, put, text } = bareUnit({ config: { mode: 2 } });
  for (const path of ["A.TXT", "LOG00001.TXT", "DAY/B.UBX"]) put(path, "some data");
  const replies = ["echo on", "echo off"].flatMap((setting) => {
    type(`${setting}\r`);
    return Object.keys(BODY_READERS).map((command) => ({ command, reply: type(`${command}\r`) }));
  });
  replies.push({ reply: text("CONFIG.TXT") });
  let asked;
  return {
    make: (dice) => mutate(Buffer.from((asked = dice.pick(replies)).reply, "latin1"), dice, TEXT),
    check(input, dice) {
      const { command } = asked;
      const read = () => {
        if (!command) return parseConfig(input, dice.pick(["3.3", "4.2", "4.3"]));
        const reader = new ReplyReader(command);
        const reply = inPieces(input, dice, (bytes) => [reader.push(bytes)]).find(Boolean);
        expect(
          !reply || input.includes(`${reply.body}${reply.ok ? "" : "!"}>`, "latin1"),
          "A reply without a prompt",
        );
        return reply && BODY_READERS[command](reply.body);
      };
      const result = unlessRefused(read);
      expectJsonSafe(result);
      return result !== undefined;
    },
  };
}

module.exports = { chrony, openlog };
