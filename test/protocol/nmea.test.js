const assert = require("node:assert/strict");
const fc = require("fast-check");
const { Decoder, encode } = require("../../dist/src");
const { runFlow } = require("../support/flow");
const { ACK, bytes, nmea } = require("../support/frames");

function decodeAll(data, size = data.length) {
  const [decoder, messages] = [new Decoder(), []];
  for (let at = 0; at < data.length; at += size) messages.push(...decoder.push(data.subarray(at, at + size)));
  return [...messages, ...decoder.end()].map(({ fields }) => fields);
}
const read = (body) => decodeAll(nmea(body))[0];

const SAMPLES = [
  "GNGGA,120000.00,4730.0000,N,00815.0000,E,4,12,0.90,400.5,M,-47.3,M,1.0,0007",
  "GNRMC,235960.00,A,4730.0000,S,00815.0000,W,1.500,90.00,311216,3.1,W,A,V",
  "GNGLL,0030.0000,S,00015.0000,W,120000.00,A,A",
  "GNGNS,120000,4730.0000,N,00815.0000,E,AANN,13,0.93,1482.5,-16.5,,,V",
  "GNGSA,A,3,01,02,,,,,,,,,,,1.60,0.90,1.30,1",
  "GBGSV,1,1,02,07,40,100,42,08,,,,B",
  "GNVTG,10.00,T,,M,1.000,N,1.852,K,A",
  "GNZDA,120000.000,15,03,2026,-05,30",
  "GNGST,120000,1.0,2.0,3.0,4.0,5.0,6.0,7.0",
  "GNGBS,120000,4.7,1.9,5.3,87,,-5.0,57.5,1,1",
  "GNGRS,120000,1,-0.1,,0.3,,,,,,,,,",
  "GNDTM,999,,0.08,S,0.07,E,-47.7,W84",
  "GNTXT,01,01,02,hello there",
  "GNHDT,12.50,T",
  "GNTHS,244.28,A",
  "PUBX,00,120000.00,4730.0000,N,00815.0000,E,546.589,G3,2.1,2.0,0.007,77.52,0.007,,0.92,1.19,0.77,9,0,0",
  "PUBX,03,02,23,-,,,45,010,8,U,067,31,42,025",
  "PUBX,04,073731.00,091202,113851.00,1196,15D,1930035,-2660.664,43,",
  "PUBX,40,GLL,1,0,0,0,0,0",
  "PUBX,41,1,0007,0003,19200,0",
];

describe("NMEA", () => {
  it("decodes to named fields", () => {
    assert.deepEqual(read(SAMPLES[0]), {
      talker: "GN",
      time: "12:00:00.00",
      lat: 47.5,
      lon: 8.25,
      quality: 4,
      numSV: 12,
      HDOP: 0.9,
      alt: 400.5,
      sep: -47.3,
      diffAge: 1,
      diffStation: 7,
    });
    assert.deepEqual(read(SAMPLES[5]), {
      talker: "GB",
      numMsg: 1,
      msgNum: 1,
      numSV: 2,
      svs: [{ svid: 7, elv: 40, az: 100, cno: 42 }, { svid: 8 }],
      signalId: 11,
    });
  });

  it("adds no digits of its own to a coordinate", () => {
    assert.equal(read("GNGLL,5128.6140,N,00815.0000,E,120000.00,A,A").lat, 51.4769);
  });

  it("leaves out what is empty or impossible (faults 14 and 15)", () => {
    assert.deepEqual(read("GNGGA,,,,,,0,00,99.99,,,,,,"), {
      talker: "GN",
      quality: 0,
      numSV: 0,
      HDOP: 99.99,
    });
    assert.deepEqual(read("GNRMC,250000,V,,,,,,,300226"), { talker: "GN", status: "V" });
    for (const lat of ["4760.0,N", "9100.0,N", "4730.0,", "47x0.0,N"])
      assert.deepEqual(read(`GPGLL,${lat},00815.0,E`), { talker: "GP" });
    assert.equal(read("GPGLL,4730.0000,N,00815.0000,E,120000.00,A").lat, 47.5);
  });

  it("reads an angle whose degrees are left out, but no plain degrees", () => {
    const place = (text) => [read(`GPGLL,${text},120000,A`)].flatMap(({ lat, lon }) => [lat, lon]);
    assert.deepEqual(place("5030.000,N,6.000,W"), [50.5, -0.1]);
    assert.deepEqual(place("5030.000,N,.600,E"), [50.5, 0.01]);
    assert.deepEqual(place("30.000,S,3630.000,E"), [-0.5, 36.5]);
    assert.deepEqual(place("6.000,N,930.000,E"), [0.1, 9.5]);
    for (const plain of ["47.5,N,8.25,E", "35.6,N,139.7,E", "5030.0,N,75.0,W", "6.000,N,,"])
      assert.deepEqual(place(plain), [undefined, undefined], plain);
  });

  it("writes every declared sentence back as it was read", () => {
    for (const body of SAMPLES) {
      const [{ name, fields }] = new Decoder().push(nmea(body));
      assert.equal(String(encode(name, fields)), String(nmea(body)));
    }
  });

  it("keeps any position through a round trip (fault 16)", () => {
    const angle = (max) => fc.double({ min: -max, max, noNaN: true });
    const property = fc.property(
      fc.constantFrom("GGA", "RMC", "GLL", "GNS", "PUBX-00"),
      angle(90),
      angle(180),
      (name, lat, lon) => {
        const [fields] = decodeAll(encode(name, { lat, lon }));
        assert.ok(Math.abs(fields.lat - lat) < 1e-9 && Math.abs(fields.lon - lon) < 1e-9);
      },
    );
    fc.assert(property);
    assert.match(String(encode("GLL", { lat: 47.9999999999, lon: 0 })), /,4800\.0000,N/);
  });

  it("gives the same fields after a round trip, whatever the parts hold", () => {
    const part = fc.oneof(fc.constantFrom("", "A", "S", "x"), fc.integer({ min: -99, max: 999 }).map(String));
    const property = fc.property(
      fc.constantFrom(...SAMPLES.slice(0, -2)),
      fc.nat(),
      part,
      (body, at, text) => {
        const parts = body.split(",");
        const changed = parts.with(2 + (at % (parts.length - 2)), text).join(",");
        const [{ name, fields }] = new Decoder().push(nmea(changed));
        const rounded = (all) => JSON.stringify(all, (_, v) => (typeof v === "number" ? v.toFixed(8) : v));
        assert.equal(rounded(decodeAll(encode(name, fields))[0]), rounded(fields));
      },
    );
    fc.assert(property, { numRuns: 2000 });
  });

  it("writes polls and undeclared sentences, and names what is wrong", () => {
    assert.deepEqual(encode("RMC"), nmea("EIGNQ,RMC"));
    assert.deepEqual(encode("PMTK220", { address: "PMTK220", values: [100] }), nmea("PMTK220,100"));
    assert.throws(() => encode("GGA", { hdop: 1 }), /"hdop".*"HDOP"/);
    assert.throws(() => encode("GGA", { lat: 91, lon: 0 }), /GGA\.lat is 91/);
    for (const text of ["a,b", "a*", "$a", "a\r", "a\n"]) {
      assert.throws(() => encode("TXT", { text }), /TXT\.text/);
      assert.throws(() => encode("X", { address: "PXYZ", values: [text] }), /values\[0\]/);
    }
  });

  it("reads the base position of RTCM 3", () => {
    const [base] = decodeAll(
      bytes("D3 00 13 3E D7 D3 02 02 98 0E DE EF 34 B4 BD 62 AC 09 41 98 6F 33 36 0B 98"),
    );
    assert.deepEqual(
      [base.stationId, base.ecefX, base.ecefY, base.ecefZ],
      [2003, 1114104.5999, -4850729.7108, 3975521.4643],
    );
  });
});

describe("NMEA logs as people save them", () => {
  const lines = SAMPLES.map((body) => String(nmea(body)).trimEnd());
  const clean = SAMPLES.map(read);
  const commented = [`# ${lines[0]}`, "# Zürich → Киев", ...lines.flatMap((line) => [line, `// ${line}`])];
  const texts = [
    lines.join("\r"),
    commented.join("\n"),
    lines
      .map((line) => `[2026-03-15 12:00:00.1] ${line.slice(0, -2)}${line.slice(-2).toLowerCase()}\r\n`)
      .join(""),
  ].flatMap((text) => [text, `\ufeff${text}`]);
  const files = texts.flatMap((text) => [
    Buffer.from(text),
    Buffer.from(text, "utf16le"),
    Buffer.from(text, "utf16le").swap16(),
  ]);

  it("reads them in any chunking, and binary frames after them", () => {
    for (const file of files) {
      for (const size of [1, 2, 7, file.length]) assert.deepEqual(decodeAll(file, size), clean);
      assert.deepEqual(decodeAll(Buffer.concat([file, ACK])), [...clean, ...decodeAll(ACK)]);
    }
  });

  it("reads them in ubx-decode, as bytes and as lines of text", async () => {
    const flow = await runFlow([{ id: "decode", type: "ubx-decode", wires: [["out"]] }]);
    for (const payload of commented) await flow.ask("decode", { payload });
    await flow.ask("decode", { payload: files.at(-1), filename: "log.txt" });
    const messages = await flow.untilCount("out", 2 * clean.length);
    assert.deepEqual(
      messages.slice(0, 2 * clean.length).map(({ payload }) => payload),
      [...clean, ...clean],
    );
  });
});
