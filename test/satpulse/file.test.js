const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { chmodSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { inspect } = require("node:util");
const fc = require("fast-check");
const { clockSettingsFrom, flowFrom, readConfigFile } = require("../../dist/src/satpulse");
const { KEYS, LISTS } = require("../../dist/src/satpulse/keys");
const { readTuning } = require("../../dist/src/clock/phc/tuning");
const { CLOCK_SETTINGS } = require("../../dist/src/clock/settings");
const { readSettings } = require("../../dist/src/common/settings");
const { readDesiredSettings } = require("../../dist/src/configure/desired-settings");
const { scratchDirectory } = require("../support/clean-up");
const { needProgram } = require("../support/needs");

const PROXY = 'readOnly=true protocol="UBX" nmeaOnly=true writeLockTimeout=7';
/** Every key of SatPulse's manuals, with a value other than its default; before the bar, what its table needs. */
const MANUAL = {
  "[phc]": 'interface="eth1" pin=1 channel=2 wait=true device="/dev/ptp3" exttsLatency=40',
  "[serial]": 'device="/dev/ttyS7" speed=38400 pps.pin="cts"',
  "[gps]": `config=true | pulseWidth=0.2 gnss="GAL" timeGNSS="BDS" stationary=false mobile=true surveyTime=60
    fixedPosECEF=[4e6,1e6,4.86e6] fixedPosLLH=[50,10,100] fixedPosAcc=2 antennaCableLength=5 antennaCableVF=0.8
    antennaCableDelay=9 vendor="u-blox" surveyAcc=3 resurvey=true minElevation=12 rtcmOutput=true
    rtcmPreferMSM7=true rtcmBaseID=5 satellitesOutput=true nmeaNumbering="u-blox"`,
  "[leapSecond]": "date=2030-06-30 before=38 after=35",
  "[ptp]": `ptp4l.udsAddress="/a" domain=3 domainNumber=4 majorSdoId=1 minorSdoId=2 clockAccuracy=60
    offsetScaledLogVariance=100 allanDeviation=1e-9`,
  "[ntp]": 'sock.path="/b" shm.segment=2 shm.precision=-9 timeprov.pipe="p" timeprov.dispersion=2',
  "[log]": 'verbose=true interval=5 clock=true event=true dir="/c" packet=true track=true',
  "[[http]]": 'listen=":1" gui=false metrics=false position=false',
  "[[proxy.tcp]]": `listen="127.0.0.1:1" | ${PROXY}`,
  "[[proxy.sock]]": `path="/d" | group="gps" ${PROXY}`,
  "[[proxy.socket]]": `path="/d" | group="gps" ${PROXY}`,
  "[ntrip]": 'listen=":1" country="NOR" network="n" lat=1 lon=2 generator="g" formatDetails="f" bitrate=1',
  "[[ntrip.mountpoint]]":
    'name="m" description="d" bitrate=1 auth.anyUser=true auth.users=["u"] msm7to4=true',
  "[[user]]": 'name="u" password="hunter2"',
  "[stream.pull]": `tcp.address="127.0.0.1:1" ntrip.address="a" ntrip.mountpoint="m" ntrip.username="u"
    ntrip.password="hunter2" ntrip.nmeaSend=true ntrip.nmeaSendInterval=9`,
  "[[stream.push]]": `protocol="UBX" udp.address="127.0.0.1:1" ntrip.address="a" ntrip.mountpoint="m"
    ntrip.password="hunter2" ntrip.description="d" ntrip.bitrate=1 ntrip.msm7to4=true`,
  "[sync.reset]": `pulseWindow=6 stepThreshold=1 pulseVariation=9 expectedDelay=0.2 delayConfidenceWindow=0.5
    delayVariation=0.1 pulseWidthDetectLimit=0.4 driftRateLimit=9`,
  "[sync.converge]":
    "kp=0.5 ki=0.1 medianWindow=7 offsetLimit=9 stableWindow=4 badSampleLimit=4 stepCompensate=false",
  "[sync.track]": `kp=0.5 ki=0.1 madThreshold=9 madWindow=9 madMultiple=9 madMinSamples=9 outlierThreshold=90
    pulseWidthTolerance=9 alignTolerance=9 badSampleRunLimit=9 outlierRatioLimit=0.2 badSampleWindow=9
    badSampleRatioLimit=0.2 avgFreqTimeConstant=9 ignoreSawtoothCorrection=true pulseCorrectionTimeout=0.2
    persistThreshold=9`,
  "[sync.share]": "detectInvalidLeap=false minInvalidRepeatInterval=0.5",
  "[sync.gap]": "recoveryThreshold=2 driftLimit=9 recoverySamples=4",
  "[sample.serial.pps]": "delayUncertainty=0.01 maxDelay=0.5 maxWakeupLatency=10",
};

function* everyKey() {
  for (const [heading, line] of Object.entries(MANUAL)) {
    const [rest, needed] = line.split("|").reverse();
    const table = heading.replace(/[[\]]/g, "") + (heading.startsWith("[[") ? "[1]" : "");
    const keyOf = (pair) => `${table}.${pair.split("=")[0]}`;
    const base = needed ? `${heading}\n${needed}` : "";
    if (needed) yield { key: keyOf(needed), before: "", text: base };
    for (const pair of rest.trim().split(/\s+/))
      yield { key: keyOf(pair), before: base, text: `${base || heading}\n${pair}` };
  }
}

const nodesOf = (text, type) => flowFrom(text).flow.filter((node) => node.type === type);
const setUp = (lines) => nodesOf(`[gps]\nconfig = true\n${lines}`, "ubx-config");
const noted = ({ notes }) => notes.map(({ key }) => key);
const working = ({ flow }) =>
  JSON.stringify(flow.filter(({ type }) => type !== "comment")).replace(/"[0-9a-f]{16}"/g, "id");

describe("satpulse.toml", () => {
  for (const [name, convert, effect] of [
    ["the node", clockSettingsFrom, ({ settings }) => JSON.stringify(settings)],
    ["a flow", flowFrom, working],
  ]) {
    it(`gives every key an effect on ${name}, or a note of its own`, () => {
      for (const { key, before, text } of everyKey()) {
        const result = convert(text);
        const note = result.notes.find((candidate) => candidate.key === key);
        assert.ok(note || effect(result) !== effect(convert(before || "[phc]")), `${key} passed in silence`);
        assert.doesNotMatch(note?.text ?? "", /unknown|no counterpart|default is used/, key);
        assert.doesNotMatch(JSON.stringify(result), /hunter2/);
      }
    });
  }

  it("has every key in that walk and in the manual page", () => {
    const walked = [...everyKey()].map(({ key }) => key.replace("[1]", ""));
    const rows = readFileSync(join(__dirname, "../../docs/satpulse.md"), "utf8").split("\n");
    for (const key of KEYS.keys()) {
      assert.ok(walked.includes(key), key);
      const isIn = (row, at) => {
        const table = rows.slice(0, at + 1).findLast((above) => /^\| `\[/.test(above)) ?? "";
        const tables = [...(table.split("|")[1]?.matchAll(/`\[+([\w.]+)/g) ?? [])].map((match) => match[1]);
        return tables.some(
          (name) => key.startsWith(`${name}.`) && row.includes(`\`${key.slice(name.length + 1)}\``),
        );
      };
      assert.ok(rows.some(isIn), `${key} is not in the manual page`);
    }
  });

  it("sets the node's properties, and only those that the file names", () => {
    const { settings, notes } = clockSettingsFrom(`
      phc = { interface = "eth0", pin = 1 }
      ptp = { ptp4l.udsAddress = "/run/p", domain = 24, allanDeviation = 1e-9 }
      ntp = { sock.path = "/run/c", shm.segment = 0 }
      leapSecond = { date = 2031-06-30, before = 37, after = 38 }
      sync.track = { kp = 0.5, madThreshold = 80, ignoreSawtoothCorrection = true }`);
    assert.deepEqual(settings, {
      phcInterface: "eth0",
      phcPin: 1,
      ptp4lSocket: "/run/p",
      ptpDomain: 24,
      // 256 log2(1e-18 / 3) is -15713.2.
      offsetScaledLogVariance: 0x8000 - 15713,
      chronySocket: "/run/c",
      shmUnit: 0,
      leapSecond: { date: "2031-06-30", before: 37, after: 38 },
      sawtooth: false,
      tuning: { kp: 0.5, outlierFloor: 80 },
    });
    assert.deepEqual(notes, []);
    assert.equal(readTuning(readSettings(CLOCK_SETTINGS, settings).tuning).kp, 0.5);
    assert.deepEqual(clockSettingsFrom("[phc]\n[stream.pull]\n"), { settings: {}, notes: [] });
  });

  it("says so when it uses another value than the file's", () => {
    const result = clockSettingsFrom("ntp.shm.precision = -40\nsync.track.kp = 1.9");
    assert.deepEqual(result.settings, { shmPrecision: -30 });
    assert.deepEqual(noted(result), ["ntp.shm.precision", "sync.track.kp"]);
  });

  it("turns [gps] into wishes", () => {
    const [node, ...others] =
      setUp(`gnss = "GAL"\nfixedPosLLH = [50, 10, 120]\nfixedPosAcc = 0.5\nminElevation = 7.5
      antennaCableLength = 10\nantennaCableDelay = 5\nrtcmOutput = true\nrtcmPreferMSM7 = true\nrtcmBaseID = 0`);
    assert.deepEqual(readDesiredSettings(node.wishes), {
      rate: 1,
      dynamicModel: "stationary",
      elevationMask: 8,
      timePulse: { frequency: 1, width: 0.1, polarity: "rising", onlyWhenLocked: true, grid: "Galileo" },
      cableDelay: 56,
      fixedPosition: { lat: 50, lon: 10, height: 120, accuracy: 0.5 },
      rtcm: { output: "MSM7", stationId: 0 },
    });
    assert.deepEqual([node.messages["TIM-TP"], node.messages["NAV-TIMELS"], others], [1, 1, []]);
    assert.equal(setUp("stationary = false")[0].wishes.surveyIn, false);
    assert.deepEqual(setUp("surveyAcc = 2")[0].wishes.surveyIn, { duration: 2000, accuracy: 2 });
    assert.deepEqual(
      setUp("").map(({ d, wishes }) => [d, "surveyIn" in wishes]),
      [
        [undefined, false],
        [true, true],
      ],
    );
    const skyView = (speed) =>
      setUp(`[serial]\nspeed = ${speed}\n[[http]]\nlisten = ":1"`)[0].messages["NAV-SAT"];
    assert.deepEqual([skyView(9600), skyView(38400)], [undefined, 1]);
  });

  it("makes room for the time messages at 9600 baud", () => {
    const gsv = (speed) => setUp(`[serial]\nspeed = ${speed}`)[0].messages.GSV;
    assert.deepEqual([gsv(9600), gsv(38400)], [0, undefined]);
  });

  it("leaves the receiver alone unless config is on", () => {
    const text = 'serial.device = "/dev/x"\ngps = { config = false, mobile = true }';
    assert.deepEqual([nodesOf(text, "ubx-config"), noted(flowFrom(text))], [[], ["gps.mobile"]]);
  });

  it("keeps SatPulse's defaults for proxies, and warns of one that anyone can write to", () => {
    const text = `serial.device = "/dev/x"
      proxy.tcp = [{ listen = ":1" }, { listen = ":2", protocol = "RTCM" }, { listen = ":3", protocol = "UNCB" }]
      proxy.sock = [{ path = "/run/s", nmeaOnly = true }]`;
    assert.deepEqual(
      nodesOf(text, "gnss-share").map(({ listen, protocols, readOnly, group }) => [
        listen,
        protocols,
        readOnly,
        group,
      ]),
      [
        [":1", "", false, ""],
        [":2", "rtcm3", true, ""],
        ["/run/s", "nmea", true, "dialout"],
      ],
    );
    assert.deepEqual(noted(flowFrom(text)), [
      "proxy.tcp[1].readOnly",
      "proxy.tcp[3].listen",
      "proxy.tcp[3].protocol",
    ]);
  });

  it("gives fresh ids each time", () => {
    const ids = [...flowFrom("[phc]").flow, ...flowFrom("[phc]").flow].map(({ id }) => id);
    assert.equal(new Set(ids).size, ids.length);
  });

  it("proposes the key that was meant", () => {
    for (const [text, key, meant] of [
      ['[phc]\ninterfce = "e"', "phc.interfce", "phc.interface"],
      ['[PHC]\ninterface = "e"', "PHC.interface", "phc.interface"],
      ['[ptp]\nudsAddress = "/a"', "ptp.udsAddress", "ptp.ptp4l.udsAddress"],
      ["speed = 9600", "speed", "serial.speed"],
      ["[[http]]\n[[http]]\nguy = true", "http[2].guy", "http.gui"],
      ["[seriall]", "seriall", "serial"],
    ]) {
      const note = clockSettingsFrom(text).notes.find((candidate) => candidate.key === key);
      assert.ok(note.text.endsWith(`Did you mean "${meant}"?`), note.text);
    }
  });

  it("names the key or the line of a mistake, and never shows a password", () => {
    for (const [text, pattern] of [
      ['[serial]\nspeed = "9600"', /"serial.speed" must be a whole number/],
      ["\n", /is empty/],
      ["phc = 3", /"phc" must be a table/],
      ["phc.pin = 300", /"phc.pin" is 300/],
      ["ptp = { domain = 1, domainNumber = 2 }", /"ptp.domainNumber".*"ptp.domain"/],
      ["leapSecond.date = 2030-05-01", /"leapSecond.date"/],
      ["gps = { config = true, fixedPosECEF = [50, 10, 100] }", /"gps.fixedPosECEF".*Earth/],
      ["gps = { config = true, fixedPosLLH = [50, 10] }", /"gps.fixedPosLLH" must be three/],
      ["[[proxy.tcp]]\nreadOnly = true", /"proxy.tcp\[1\].listen"/],
      ['[[user]]\npassword = ["hunter2"]', /"user\[1\].password" must be text/],
      ['stream.pull.tcp.address = "me:hunter2@host:1"', /"stream.pull.tcp.address"/],
      ["[[user]]\r\n\r\npassword = hunter2", /line 3.*needs quotes/],
      ['[[user]]\npassword = "hunter2"\nname = “me”', /line 3.*straight quotes/],
    ]) {
      assert.throws(
        () => flowFrom(text),
        (error) =>
          pattern.test(error.message) && /^BAD_/.test(error.code) && !inspect(error).includes("hunter2"),
        text,
      );
    }
  });

  it("answers any values with a flow or an error of ours", function () {
    this.timeout(60_000);
    const value = fc.constantFrom(
      ..."true false 0 -1 0.5 1e99 nan inf '' 'x' ':1' '/a' [] [1,2,3] {} 2016-12-31 12:00:00".split(" "),
    );
    const name = fc.constantFrom(...KEYS.keys(), ...LISTS, "__proto__.x", "constructor");
    const property = fc.property(fc.array(fc.tuple(name, value), { maxLength: 3 }), (pairs) => {
      try {
        const result = flowFrom(["gps.config = true", ...pairs.map((pair) => pair.join("="))].join("\n"));
        assert.deepEqual(JSON.parse(JSON.stringify(result)), result);
      } catch (error) {
        if (!/^BAD_/.test(error.code)) throw error;
      }
    });
    fc.assert(property, { seed: 6, numRuns: 500 });
  });

  describe("on disk", () => {
    const TEXT = '# Zürich\n[phc]\ninterface = "eth0"\n';
    function saved(bytes) {
      const path = join(scratchDirectory(), "satpulse.toml");
      writeFileSync(path, bytes);
      return path;
    }

    it("is read as editors save it", () => {
      const wide = (text) => Buffer.from(text, "utf16le");
      const forms = [`\ufeff${TEXT}`, wide(`\ufeff${TEXT}`), wide(`\ufeff${TEXT}`).swap16(), wide(TEXT)];
      forms.push(Buffer.from(TEXT, "latin1"), TEXT.replaceAll("\n", "\r\n"), TEXT.replaceAll("\n", "\r"));
      for (const form of forms)
        assert.deepEqual(clockSettingsFrom(readConfigFile(saved(form))).settings, { phcInterface: "eth0" });
    });

    it("counts empty tables towards its limit of keys", () => {
      assert.throws(() => flowFrom("[[http]]\n".repeat(2000)), { code: "BAD_FILE", message: /over 1000/ });
    });

    it("tells what is wrong with the path", function () {
      const folder = scratchDirectory();
      assert.throws(() => readConfigFile(join(folder, "none")), { code: "FILE_MISSING" });
      assert.throws(() => readConfigFile(folder), { code: "NOT_A_FILE", message: /folder/ });
      assert.throws(() => readConfigFile(saved("#".repeat(300_000))), {
        code: "BAD_FILE",
        message: /256 kB/,
      });
      needProgram(this, "mkfifo");
      execFileSync("mkfifo", [join(folder, "pipe")]);
      assert.throws(() => readConfigFile(join(folder, "pipe")), { code: "NOT_A_FILE", message: /pipe/ });
    });

    it("tells a forbidden file", () => {
      const path = saved(TEXT);
      chmodSync(path, 0);
      // Root may read anything.
      const isRoot = process.geteuid() === 0;
      if (isRoot) process.seteuid(65534);
      try {
        assert.throws(() => readConfigFile(path), { code: "FILE_FORBIDDEN" });
      } finally {
        if (isRoot) process.seteuid(0);
      }
    });
  });
});
