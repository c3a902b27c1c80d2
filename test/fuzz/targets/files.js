const { gunzipSync, gzipSync } = require("node:zlib");
const { EphemerisStore } = require("../../../dist/src");
const { rowsOf } = require("../../../dist/src/configure/actions/file-rows");
const { readKeyList } = require("../../../dist/src/configure/actions/key-list-file");
const { readUcenterFile, writeUcenterFile } = require("../../../dist/src/configure/actions/ucenter-file");
const { satelliteState } = require("../../../dist/src/orbits/orbit");
const { allKeys, valueSize } = require("../../../dist/src/protocol/ubx/keys/keys");
const { capture } = require("../../support/needs");
const { expect, unlessRefused } = require("../checks");
const { PROTOCOLS, capturedFrames, runsByName } = require("../frames");
const { mutate, TEXT } = require("../mutate");

const RINEX_FILES = [
  "rinex/cbw10010.21n.gz",
  "rinex/amel0010.21g",
  "rinex/AMEL00NLD_R_20210010000_01D_MN.rnx",
  "rinex/ESBC00DNK_R_20201770000_01D_MN.rnx.gz",
  "rinex/KMS300DNK_R_20221591000_01H_MN.rnx.gz",
  "measx/city-walk.nav",
];

/** Each record of a file as a file of its own. */
function oneRecordFiles(bytes) {
  const text = (bytes[0] === 0x1f ? gunzipSync(bytes) : bytes).toString("latin1");
  const [, header, body] = /^([^]*?END OF HEADER.*\r?\n)([^]*)$/.exec(text);
  const lines = header.split(/(?<=\n)/);
  const shortHeader = lines
    .filter((line) => /RINEX VERSION|END OF HEADER|ION [AB]|^GPS[AB]/.test(line))
    .join("");
  return body
    .split(body.startsWith(">") ? /^(?=>)/m : /^(?= ?\S)/m)
    .map((record) => Buffer.from(shortHeader + record, "latin1"));
}

function rinex(test) {
  const files = RINEX_FILES.map((name) => oneRecordFiles(capture(test, name)));
  return {
    make(dice) {
      const file = dice.pick(dice.pick(files));
      return dice.chance(1) ? mutate(gzipSync(file), dice) : mutate(file, dice, TEXT);
    },
    check(input) {
      const store = new EphemerisStore();
      if (!unlessRefused(() => store.addRinex(input))?.added) return false;
      for (const set of store.usable(store.newestTime)) {
        const { x, y, z, clock } = satelliteState(set, set.toe + 600);
        const radius = Math.hypot(x, y, z);
        expect(radius > 1.5e7 && radius < 6e7 && Math.abs(clock) < 3e8, "An impossible orbit", set);
      }
      return true;
    },
  };
}

/** Real receivers' CFG replies, written as u-center writes them. */
function ucenter(test) {
  const runs = [...runsByName(capturedFrames(test, "ubx", ["mixed", "receivers"]), 1)];
  const kinds = runs
    .filter(([name]) => name.startsWith("CFG-"))
    .map(([, each]) => each.flat().filter(({ raw }) => raw.length <= 100))
    .filter((frames) => frames.length > 0);
  return {
    make(dice) {
      const { name, raw } = dice.pick(dice.pick(kinds));
      if (dice.chance(50)) return mutate(Buffer.from(writeUcenterFile([{ name, raw }])), dice, TEXT);
      return Buffer.from(writeUcenterFile([{ name, raw: PROTOCOLS.ubx.mutated(raw, dice) }]));
    },
    check(input, dice) {
      const lines = unlessRefused(() => readUcenterFile(dice.chance(50) ? input : input.toString())) ?? [];
      const digits = input
        .toString("latin1")
        .replace(/[^0-9a-f]/gi, "")
        .toLowerCase();
      for (const { frame } of lines) {
        const isStated = digits.includes(frame.raw.toString("hex", 2, frame.raw.length - 2));
        expect(
          isStated && PROTOCOLS.ubx.isSound(frame.raw),
          "A command that the file does not state",
          frame.name,
        );
      }
      return lines.length > 0;
    },
  };
}

/** Lines of u-center's list of keys. */
function keylist() {
  const keys = allKeys();
  return {
    make(dice) {
      const { name, id } = dice.pick(keys);
      const value = dice.pick(["0", "1", "0x1", "0xc8", "-10", "0.5", "0xfffffff6"]);
      const line = `${dice.pick(["  RAM", "  BBR", "Flash"])} ${name} ${value} # item id ${id.toString(16)}`;
      return mutate(Buffer.from(`${dice.pick(["[set]", "[del]"])}\n${line}\n`), dice, TEXT);
    },
    check(input, dice) {
      const rows = unlessRefused(() => rowsOf(dice.chance(50) ? input : input.toString())) ?? [];
      const changes = unlessRefused(() => readKeyList(rows)) ?? [];
      for (const { line, id, value } of changes) {
        const { content, comment } = rows.find((row) => row.line === line);
        const text = (content + comment).replaceAll('"', "").replaceAll("_", "-").toUpperCase();
        const name = keys.find((key) => key.id === id)?.name.replaceAll("_", "-");
        const isStated = text.includes(name) || text.includes(id.toString(16).toUpperCase());
        expect(isStated, "A key that the line does not state", content);
        expect(!value || value.length === valueSize(id), "A value of the wrong size", content);
      }
      return changes.length > 0;
    },
  };
}

module.exports = { keylist, rinex, ucenter };
