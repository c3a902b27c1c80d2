const assert = require("node:assert/strict");
const { createHash } = require("node:crypto");
const { readdirSync, readFileSync, statSync } = require("node:fs");
const { Decoder, encode } = require("../../dist/src");
const { UBX_MESSAGES } = require("../../dist/src/protocol/ubx/catalogue");
const { findKey } = require("../../dist/src/protocol/ubx/keys/keys");
const { bytes, ubx } = require("../support/frames");
const { capture, capturePath, expected, sharedPath } = require("../support/needs");

const decode = (frame) => new Decoder().push(frame)[0];
const lines = (text) => text.trim().split("\n");
const spec = (test, name) => JSON.parse(readFileSync(sharedPath(test, `spec/${name}`), "utf8"));
const ubloxSpec = (test) => spec(test, "u-blox/u-blox-X20-HPG-2.02.json").messages.UBX;
const manualsSpec = (test) => spec(test, "ubx-protocol-schema/ubx_messages.json").messages;
const numbered = (index) => `_${String(index + 1).padStart(2, "0")}`;
const isClose = (a, b, margin = 0) => a === b || Math.abs(a - b) <= margin + Math.abs(b) * 1e-14;

/** Lifts bits to the top and numbers the entries of groups: `svs[2].flags.svUsed` becomes `svUsed_03`. */
function flatten(value, name = "", suffix = "", flat = {}) {
  if (Array.isArray(value)) {
    flat[name + suffix] = value;
    value.forEach((item, index) => flatten(item, name, suffix + numbered(index), flat));
  } else if (typeof value === "object") {
    for (const [key, item] of Object.entries(value)) flatten(item, key, suffix, flat);
  } else {
    flat[name + suffix] = typeof value === "boolean" ? Number(value) : value;
  }
  return flat;
}

/** pyubx2's name and u-blox's, where they differ by more than letter case. */
// prettier-ignore
const RENAMED = {
  second: "sec", jamInd: "cwSuppression", pinValue: "value", message: "str", lem: "mem", sigCfMask: "sigCfgMask",
  operationMode: "mode", enable: "en", maxDevLifeTim: "maxDevLifeTime", iniWho: "iniWno", propWho: "propWno",
  enableError: "ERROR", enableWarning: "WARNING", enableNotice: "NOTICE", enableTest: "TEST", enableDebug: "DEBUG",
  jammingState: "jamState", spoofingState: "spfState", numSVs: "numberSVs",
};

/** Fields that pyubx2 gives in another form: how to make its value from ours. */
// prettier-ignore
const CONVERTED = {
  "NAV-HPPOSLLH": [/^(lon|lat|height|hMSL)$/, (ours, key) => ours[key] + ours[`${key}Hp`]],
  "NAV-HPPOSECEF": [/^ecef.$/, (ours, key) => ours[key] + ours[`${key}Hp`] / 10],
  "NAV-RELPOSNED": [/^relPos([NED]|Length)$/, (ours, key) => ours[key] + ours[key.replace("Pos", "PosHP")] / 10],
  "NAV-SVIN": [/^mean(.HP|Acc)$/, (ours, key) => ours[key] * 10],
  "RXM-RAWX": [/^cpStd/, (ours, key) => ours[key] / 0.004],
  "MON-SPAN": [/^spectrum/, (ours, key) => ours[key].map((decibels) => decibels * 4)],
  "CFG-NAVX5": [/^aopCfg$/, (ours) => ours.useAOP],
  "NAV-AOPSTATUS": [/^aopCfg$/, (ours) => ours.useAOP],
  "NAV-PL": [/^version$/, (ours) => ours.msgVersion],
  // pyubx2 reads the first port only.
  "MON-IO": [/./, (ours, key) => ours[`${key}_01`]],
  "MGA-SF-INI": [/^val/, (ours, key) => ours[`values${key[3]}`][key.slice(-2) - 1].data],
};

/** Where we do not follow pyubx2: the message, its fields, why, and for which payload length. */
// prettier-ignore
const DISAGREEMENTS = [
  ["CFG-INF", /_0[56]$/, "the frame has four ports; pyubx2 makes up zeros for two more", 8],
  ["CFG-MSG", /^rate/, "the three-byte form is the rate on the current port, which pyubx2 takes for I2C", 3],
  ["ESF-MEAS", /^data.*_04$/, "the word behind the three measurements is calibTtag", 24],
  ["ESF-MEAS", /^data.*_05$/, "the word behind the four measurements is calibTtag", 28],
  ["MON-RF", /_0[12]$/, "two blocks of u-blox's 24 bytes do not fit; pyubx2 reads past the end", 44],
  ["NAV-RELPOSNED", /^relPos(HeadingValid|Normalized)$/, "version 0 has no heading", 40],
  ["RXM-SPARTN-KEY", /^encryptAlgorithm/, "u-blox has a reserved byte there"],
  ["SEC-OSNMA", /^(timSyncEnabled|pubKeyId|teslaKeyAuthStatus|wnSf|towSf|authNumTim)$/, "pyubx2's header is eight bytes shorter than u-blox's"],
  ["MON-HW3", /^pinId/, "u-blox has a reserved byte and a one-byte pinId where pyubx2 reads two bytes"],
];

function agrees(ours, theirs) {
  if (typeof theirs === "number" && Array.isArray(ours)) {
    return isClose(
      ours.reduceRight((sum, byte) => sum * 256 + byte, 0),
      theirs,
    );
  }
  if (typeof theirs === "string" && typeof ours === "number") {
    return ours === bytes(theirs).readUIntLE(0, theirs.length / 2);
  }
  if (typeof ours === "string") {
    return [theirs, Buffer.from(theirs, "hex").toString("latin1")].some(
      (text) => text.split("\0")[0] === ours,
    );
  }
  if (Array.isArray(theirs)) return String(ours) === String(theirs);
  // pyubx2 rounds to 12 decimals.
  return isClose(ours, theirs, 1e-12);
}

function counterpart(name, ours, key) {
  const [pattern, convert] = CONVERTED[name] ?? [];
  if (pattern?.test(key)) return convert(ours, key);
  const renamed = key.replace(/^[^_]+/, (stem) => RENAMED[stem] ?? stem);
  const recased = () => Object.keys(ours).find((own) => own.toLowerCase() === key.toLowerCase());
  return ours[key] ?? ours[renamed] ?? ours[recased()];
}

describe("UBX tables, against recordings", () => {
  it("agree with pyubx2 on every field of its 364 frames, but for the recorded cases", function () {
    const samples = lines(expected(this, "ubx-fields.jsonl")).map((line) => JSON.parse(line));
    const unused = new Set(DISAGREEMENTS);
    const faults = [];
    for (const sample of samples) {
      const { name, fields, error, raw } = decode(bytes(sample.frame));
      assert.deepEqual([name, error], [sample.name, undefined]);
      const ours = flatten(fields);
      for (const [key, theirs] of Object.entries(sample.fields)) {
        const value = counterpart(name, ours, key);
        if (agrees(value, theirs)) continue;
        const recorded = DISAGREEMENTS.find(
          ([message, keys, , length = raw.length - 8]) =>
            message === name && keys.test(key) && length === raw.length - 8,
        );
        if (!unused.delete(recorded) && !recorded) faults.push(`${name} ${key}: ${value}, not ${theirs}`);
      }
    }
    assert.equal(samples.length, 364);
    assert.ok(faults.length === 0, faults.join("\n"));
    assert.deepEqual([...unused], []);
  });

  it("decode every recorded frame that a specification describes", function () {
    this.timeout(60000);
    const described = new Set(manualsSpec(this).map((m) => m.class_id * 256 + Number(m.message_id)));
    for (const { classId, messageId } of ubloxForms(this)) described.add(classId * 256 + messageId);
    const faults = new Set();
    let decoded = 0;
    const entries = readdirSync(sharedPath(this, "captures"), { recursive: true });
    for (const file of entries.filter((entry) => statSync(capturePath(this, entry)).isFile())) {
      for (const { name, raw, fields, error } of new Decoder().push(capture(this, file))) {
        if (raw[0] !== 0xb5) continue;
        if (fields) decoded++;
        else if (error || described.has(raw.readUInt16BE(2))) faults.add(`${file} ${name}: ${error}`);
      }
    }
    assert.deepEqual([...faults], []);
    assert.ok(decoded > 10000, `only ${decoded} frames`);
  });

  it("know every configuration key of pyubx2, with its id and type", function () {
    const rows = lines(expected(this, "config-keys.tsv")).slice(1);
    const faults = rows.flatMap((row) => {
      const [name, id, type] = row.split("\t");
      const key = findKey(name);
      const theirs = type === "L1" ? "L" : type;
      return key?.id === Number(id) && key.type === theirs
        ? []
        : `${row}: ${key?.id.toString(16)} ${key?.type}`;
    });
    assert.equal(rows.length, 1268);
    assert.deepEqual(faults, []);
  });
});

function ubloxForms(test) {
  return Object.values(ubloxSpec(test)).flatMap(({ _meta, ...forms }) =>
    Object.values(forms)
      .filter((form) => form.messageId !== undefined)
      .map((form) => ({ ...form, classId: _meta.classId })),
  );
}

/** Every field of a form with its place, when each repeating group has two entries. */
function placeFields({ groups = [] }) {
  const places = [];
  let length = 0;
  for (const group of groups) {
    const repeats = group.repeat.startsWith("by_");
    for (const suffix of repeats ? ["_01", "_02"] : [""]) {
      for (const field of group.fields.filter(({ reserved }) => !reserved)) {
        const isList = field.repeat > 1 && field.type !== "CH";
        for (let index = 0; index < (isList ? field.repeat : 1); index++) {
          const at = length + field.offset + index * field.size;
          places.push({ ...field, at, suffix: suffix + (isList ? numbered(index) : "") });
        }
      }
      length += group.size;
    }
  }
  return { places, length, counts: groups.map(({ field }) => field) };
}

function writeBits(payload, { at, size }, { shift, num }, value) {
  const word = payload.readUIntLE(at, size);
  payload.writeUIntLE(word + (value - (Math.floor(word / 2 ** shift) % 2 ** num)) * 2 ** shift, at, size);
}

/** Noise, but for the counts, and the versions and types that the description fixes. */
function noisyPayload({ places, length, counts }, seed) {
  const payload = createHash("shake128", { outputLength: length }).update(String(seed)).digest();
  for (const place of places) {
    const fixed = /(0x\w+|\d+) for (?:this|request|response|\w+-RLM)|must be (\d)/.exec(
      place.detailedDescription,
    );
    if (place.name === "type") payload[place.at] = 1;
    if (fixed && /^(version|type|cmd)$/.test(place.name)) payload[place.at] = Number(fixed[1] ?? fixed[2]);
    if ([...counts, "numBytesUserData"].includes(place.name)) payload.writeUIntLE(2, place.at, place.size);
    for (const range of place.bits ?? [])
      if (counts.includes(range.name)) writeBits(payload, place, range, 2);
  }
  return payload;
}

function readField(payload, { type, at, size, repeat, scale = "1", unit }) {
  if (type === "CH") return payload.toString("latin1", at, at + repeat).split("\0")[0];
  if (type[0] === "R") {
    const value = size === 4 ? payload.readFloatLE(at) : payload.readDoubleLE(at);
    return Number.isFinite(value) ? value : undefined;
  }
  const [base, exponent = 1] = (unit === "0.1_mm" ? "0.1" : scale).split("^");
  return (type[0] === "I" ? payload.readIntLE(at, size) : payload.readUIntLE(at, size)) * base ** exponent;
}

/** Every value of a narrow range; each single bit of a wide one. */
function valuesOf({ num }) {
  return Array.from({ length: num <= 8 ? 2 ** num : num }, (_, index) => (num <= 8 ? index : 2 ** index));
}

describe("UBX tables, against the specifications", () => {
  // Keys and text are decoded whole, and have tests of their own.
  const DECODED_WHOLE = /^UBX-(CFG-VAL|INF-)/;
  // The masks of CFG-CFG keep the separate bits that u-blox 6 to M8 need.
  const SPLIT = /^(clear|save|load)All$/;
  const forms = (test) =>
    ubloxForms(test).filter((form) => form.groups?.length && !DECODED_WHOLE.test(form.label));
  const decodeFlat = (form, payload) => {
    const { fields, error } = decode(ubx(form.classId, form.messageId, payload));
    assert.ok(fields, `${form.label} ${form.versionName}: ${error}`);
    return flatten(fields);
  };

  it("declare every message of both", function () {
    const declared = new Set([...UBX_MESSAGES.values()].map(({ classId, id }) => `${classId} ${id}`));
    const missing = [
      ...ubloxForms(this).filter((form) => !declared.has(`${form.classId} ${form.messageId}`)),
      ...manualsSpec(this).filter((m) => !declared.has(`${Number(m.class_id)} ${Number(m.message_id)}`)),
    ];
    assert.deepEqual(
      missing.map((message) => message.label ?? message.name),
      [],
    );
  });

  it("read each field at u-blox's offset, with its type and scale", function () {
    let checked = 0;
    for (const form of forms(this)) {
      const layout = placeFields(form);
      for (let seed = 0; seed < 12; seed++) {
        const payload = noisyPayload(layout, seed);
        const ours = decodeFlat(form, payload);
        for (const place of layout.places.filter(({ bits }) => !bits)) {
          const [value, wanted] = [ours[place.name + place.suffix], readField(payload, place)];
          assert.ok(isClose(value, wanted), `${form.label} ${place.name}: ${value}, not ${wanted}`);
          checked++;
        }
      }
    }
    assert.ok(checked > 12000, `only ${checked} fields`);
  });

  it("read every value of each bit field at u-blox's position (fault 11)", function () {
    let checked = 0;
    for (const form of forms(this)) {
      const layout = placeFields(form);
      for (const place of layout.places) {
        const ranges = (place.bits ?? []).filter(
          ({ name }) => !layout.counts.includes(name) && !SPLIT.test(name),
        );
        for (const range of ranges) {
          // Several rounds of noise, so that a range that is too wide meets a set neighbour.
          for (const value of valuesOf(range).flatMap((value) => Array(range.num < 3 ? 4 : 1).fill(value))) {
            const payload = noisyPayload(layout, checked++);
            writeBits(payload, place, range, value);
            const ours = decodeFlat(form, payload)[range.name + place.suffix];
            assert.ok(
              isClose(ours, value * (Number(place.scale) || 1)),
              `${form.label} ${range.name}: ${ours}, not ${value}`,
            );
          }
        }
      }
    }
    assert.ok(checked > 3000, `only ${checked} values`);
  });
});

describe("UBX variants", () => {
  const fieldsOf = (classId, id, hex) => decode(ubx(classId, id, bytes(hex))).fields;

  it("leaves out what a shorter form lacks, and reads the known part of a longer one (fault 10)", () => {
    for (const [classId, id, key, lengths] of [
      [0x01, 0x07, "headVeh", [84, 92, 100]],
      [0x29, 0x07, "headVeh", [84, 92, 100]],
      [0x06, 0x17, "bdsTalkerId", [12, 20, 24]],
      [0x06, 0x09, "deviceMask", [12, 13, 16]],
      [0x0b, 0x31, "sf1d", [8, 104, 108]],
    ]) {
      const has = lengths.map((length) => key in decode(ubx(classId, id, Buffer.alloc(length))).fields);
      assert.deepEqual(has, [false, true, true], key);
    }
  });

  it("finds the jamming indicator in both lengths of MON-HW (fault 10)", () => {
    const jamInd = (length, at) =>
      decode(ubx(0x0a, 0x09, Buffer.alloc(length).fill(7, at, at + 1))).fields.jamInd;
    assert.deepEqual([jamInd(60, 45), jamInd(68, 53)], [7, 7]);
  });

  it("reads SEC-SIG version 2 with no and with two frequencies (fault 12)", () => {
    assert.deepEqual(fieldsOf(0x27, 0x09, "02 00 00 00").centFreqs, []);
    assert.deepEqual(fieldsOf(0x27, 0x09, "02 00 00 02 fc091801 50bb1200").centFreqs, [
      { jamStateCentFreq: { centFreq: 1575420, jammed: true } },
      { jamStateCentFreq: { centFreq: 1227600, jammed: false } },
    ]);
  });

  it("reads ESF-MEAS with and without its trailing time tag (fault 12)", () => {
    const data = [
      { dataField: 576, dataType: 17 },
      { dataField: 10275, dataType: 18 },
    ];
    const tagged = fieldsOf(0x10, 0x02, "01000000 0810 0000 40020011 23280012 72d80700");
    const plain = fieldsOf(0x10, 0x02, "01000000 0010 0000 40020011 23280012");
    assert.deepEqual([tagged.data, tagged.calibTtag], [data, 514162]);
    assert.deepEqual([plain.data, "calibTtag" in plain], [data, false]);
  });

  it("names assistance messages by their type byte", () => {
    const nameOf = (id, type, length) => decode(ubx(0x13, id, Buffer.alloc(length).fill(type, 0, 1))).name;
    assert.deepEqual(
      [nameOf(0, 1, 68), nameOf(0, 2, 36), nameOf(0x40, 0x10, 24), nameOf(0x60, 0, 8), nameOf(0, 99, 8)],
      ["MGA-GPS-EPH", "MGA-GPS-ALM", "MGA-INI-TIME-UTC", "MGA-NAK-DATA0", "UBX-13-00"],
    );
  });

  it("keeps the I2C address and the SPI mode when a port's settings are written back", () => {
    for (const start of ["00000000 84000000", "04000000 06320000"]) {
      const frame = ubx(0x06, 0x00, bytes(`${start} 00000000 0700 0300 0000 0000`));
      assert.deepEqual(encode("CFG-PRT", decode(frame).fields), frame);
    }
  });

  it("encodes well-known commands of u-blox 6 to M8", () => {
    for (const [name, fields, hex] of [
      ["CFG-RATE", { measRate: 200, navRate: 1, timeRef: 1 }, "06 08 0600 c800 0100 0100 de6a"],
      ["CFG-RST", { navBbrMask: 0xffff, resetMode: 2 }, "06 04 0400 ffff 0200 0e61"],
      ["CFG-PMS", { powerSetupValue: 3 }, "06 86 0800 0003 0000 0000 0000 976f"],
      ["CFG-CFG", { saveMask: 0xffff, deviceMask: 0x17 }, "06 09 0d00 00000000 ffff0000 00000000 17 31bf"],
      ["CFG-TP5", { tpIdx: 0 }, "06 31 0100 00 38e5"],
    ]) {
      assert.deepEqual(encode(name, fields), bytes(`b562 ${hex}`), name);
    }
  });
});
