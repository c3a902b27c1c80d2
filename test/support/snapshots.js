const assert = require("node:assert/strict");
const { Decoder } = require("../../dist/src");
const { calendarToUtc } = require("../../dist/src/protocol/gps-time");
const { capture } = require("./needs");

let loaded;

/** A real recording's ephemeris frames, and one of its measurements with the receiver's own fix. */
function openSky(test) {
  if (loaded) return loaded;
  const messages = new Decoder().push(capture(test, "measx/open-sky-cold-start.ubx"));
  const named = (wanted) => messages.filter(({ name }) => name === wanted);
  const measx = named("RXM-MEASX")[150];
  const pvt = named("NAV-PVT").find(({ fields }) => Math.abs(fields.iTOW - measx.fields.gpsTOW) < 500);
  const time = new Date(calendarToUtc(pvt.fields)).toISOString();
  return (loaded = {
    messages,
    sfrbx: Buffer.concat(named("RXM-SFRBX").map(({ raw }) => raw)),
    measx: measx.raw,
    pvt,
    time,
    json: JSON.stringify({ body: measx.raw.toString("base64"), headers: { UTCDateTime: time.slice(0, 19) } }),
    assertNear(lat, lon) {
      const metres = Math.hypot(lat - pvt.fields.lat, lon - pvt.fields.lon) * 111_000;
      assert.ok(metres < 50, `${lat}, ${lon} is ${metres} m off`);
    },
  });
}

module.exports = { openSky };
