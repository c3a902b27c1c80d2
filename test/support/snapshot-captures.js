const { Decoder, EphemerisStore, encode } = require("../../dist/src");
const { capture } = require("./needs");

const loaded = new Map();

/** A capture's ephemerides, and its MEASX epochs, each with the receiver's own 3D fix if it had one. */
function snapshotCapture(test, name) {
  if (loaded.has(name)) return loaded.get(name);
  const messages = new Decoder().push(capture(test, `measx/${name}.ubx`));
  const store = new EphemerisStore();
  for (const message of messages) store.addMessage(message);
  const fixes = new Map();
  for (const { name: kind, fields } of messages) {
    if (kind !== "NAV-PVT" || fields.fixType !== 3) continue;
    const utc =
      Date.UTC(fields.year, fields.month - 1, fields.day, fields.hour, fields.min, fields.sec) +
      fields.nano / 1e6;
    fixes.set(Math.round(fields.iTOW / 100), { lat: fields.lat, lon: fields.lon, utc });
  }
  const epochs = messages
    .filter((message) => message.name === "RXM-MEASX")
    .map(({ raw, fields }) => ({ raw, fields, fix: fixes.get(Math.round(fields.gpsTOW / 100)) }));
  loaded.set(name, { store, epochs, fixed: epochs.filter(({ fix }) => fix) });
  return loaded.get(name);
}

/** The frame as a receiver that does not know the time would send it. */
function untimed({ svs }, change = (signals) => signals) {
  return encode("RXM-MEASX", { version: 1, svs: change(svs) });
}

/** A seeded stand-in for Math.random. */
function randomNumbers(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

module.exports = { snapshotCapture, untimed, randomNumbers };
