// Built from the format's description, apart from the product's own builder.
function sums(bytes) {
  let [a, b] = [0, 0];
  for (const byte of bytes) [a, b] = [(a + byte) % 256, (b + a + byte) % 256];
  return Buffer.from([a, b]);
}

function header(id, length, revision = 1) {
  const start = Buffer.from([0x5e, 0x42, length % 256, length >> 8, id, revision]);
  return Buffer.concat([start, sums(start)]);
}

/** `layout` is "live", or the reading of a logged frame: "inserted" or "counted". */
function envelope({
  id = 4,
  tov = 0,
  toa = 0,
  tot = toa,
  data = [],
  layout = "live",
  padded = true,
  logTime = 0,
  revision,
}) {
  const stamps = Buffer.alloc(12);
  [tov, toa, tot].forEach((ticks, index) => stamps.writeUInt32LE(ticks % 2 ** 32, 4 * index));
  const time = Buffer.alloc(8);
  time.writeDoubleLE(logTime);
  const body = Buffer.concat([...(layout === "counted" ? [time] : []), stamps, Buffer.from(data)]);
  const frame = Buffer.concat([
    header(id, body.length, revision),
    ...(layout === "inserted" ? [time] : []),
    body,
    sums(body),
  ]);
  if (layout !== "live") frame[1] = 0x43;
  return Buffer.concat([frame, Buffer.alloc(padded ? -frame.length & 3 : 0)]);
}

module.exports = { envelope, header };
