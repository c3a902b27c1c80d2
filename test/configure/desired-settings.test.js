const assert = require("node:assert/strict");
const { mergeDesiredSettings, readDesiredSettings } = require("../../dist/src/configure/desired-settings");

describe("desired settings", () => {
  it("reads a form's text, and reads its own result again", () => {
    const wishes = readDesiredSettings({
      messages: '{ "ubx-nav-pvt": "1", "GSV": false, "GLL": "" }',
      rate: " 5 ",
      baud: "115200",
      protocols: { in: "ubx, rtcm", UART2: { out: "none" } },
      constellations: "gal; GPS sbas",
      dynamicModel: "Stationary",
      timePulse: "on",
      cableDelay: { length: "10", delay: 20 },
      surveyIn: { duration: "60" },
      rtcm: true,
    });
    assert.deepEqual(wishes, {
      messages: { "NAV-PVT": 1, GSV: 0 },
      rate: 5,
      baud: 115200,
      protocols: { in: ["UBX", "RTCM3"], UART2: { out: [] } },
      constellations: ["GPS", "Galileo"],
      sbas: true,
      dynamicModel: "stationary",
      timePulse: {},
      cableDelay: 71,
      surveyIn: { duration: 60, accuracy: 20 },
      rtcm: { output: "MSM4" },
    });
    assert.deepEqual(readDesiredSettings(wishes), wishes);
  });

  it("takes blanks as no setting", () => {
    const blanks = {
      messages: {},
      rate: "",
      sbas: null,
      protocols: { mode: "", UART1: { in: " " } },
      constellations: [],
      timePulse: { frequency: "" },
      surveyIn: { duration: "", accuracy: "" },
      fixedPosition: { lat: "", lon: "", height: "" },
      rtcm: "",
    };
    assert.deepEqual(readDesiredSettings(blanks), {});
  });

  for (const [source, message] of [
    [{ rat: 5 }, /"rat" is not a receiver setting. Did you mean "rate"/],
    [{ timePulse: { widht: 1 } }, /"timePulse.widht".*"width"/],
    [{ messages: { "NAV-PTV": 1 } }, /NAV-PTV/],
    [{ messages: { GGA: 1, gga: 0 } }, /GGA twice/],
    [{ rate: "2,5" }, /"rate" is "2,5"/],
    [{ baud: 11520 }, /"baud" is 11520/],
    [{ protocols: { out: ["SPARTN"] } }, /"protocols.out" is "SPARTN"/],
    [{ protocols: { out: "," } }, /"protocols.out"/],
    [{ protocols: { mode: "nmea", out: "UBX" } }, /exclude each other/],
    [{ constellations: "QZSS" }, /at least one of GPS/],
    [{ timePulse: { frequency: 10, width: 0.1 } }, /"timePulse.width"/],
    [{ fixedPosition: { lat: 1, lon: 2 } }, /"fixedPosition" has lat, lon/],
    [{ fixedPosition: { x: 4000, y: 600, z: 4700 } }, /in metres/],
    [{ surveyIn: true, fixedPosition: { lat: 1, lon: 2, height: 3 } }, /exclude each other/],
  ]) {
    it(`names the fault in ${JSON.stringify(source)}`, () =>
      assert.throws(() => readDesiredSettings(source), message));
  }

  it("merges by parts, lets the newer of two rivals stand, and forgets a restart", () => {
    const older = readDesiredSettings({
      messages: { GGA: 1, GSV: 1 },
      protocols: { out: "UBX", in: "UBX" },
      fixedPosition: { lat: 1, lon: 2, height: 3 },
    });
    const newer = readDesiredSettings({
      messages: { GSV: 0 },
      protocols: "nmea",
      surveyIn: { restart: true },
    });
    assert.deepEqual(mergeDesiredSettings(older, newer), {
      messages: { GGA: 1, GSV: 0 },
      protocols: { in: ["UBX"], mode: "nmea" },
      surveyIn: { duration: 2000, accuracy: 20 },
    });
    assert.equal(mergeDesiredSettings(older, { surveyIn: false }).fixedPosition, undefined);
  });
});
