const pairs = (bytes) => bytes.toString("hex").toUpperCase().match(/../g);
const wrap = (text, width) => text.match(new RegExp(`.{1,${width}}`, "g")).join("\n");
const rows = (bytes, width) =>
  Array.from({ length: Math.ceil(bytes.length / width) }, (_, row) =>
    bytes.subarray(row * width, (row + 1) * width),
  );
const characters = (row) => row.toString("latin1").replace(/[^ -~\xa1-\xff]/g, ".");
const each = (write) => (frames) => frames.map(write).join("\n");
const joined = (write) => (frames) => write(Buffer.concat(frames));

function uCenter(frame, gap = "  ") {
  const lines = rows(frame, 16).map((row, index) => {
    const offset = (16 * index).toString(16).toUpperCase().padStart(4, "0");
    const stamp = index === 0 ? "12:00:01" : " ".repeat(8);
    return `${stamp}  ${offset}  ${pairs(row).join(" ").padEnd(47)}${gap}${characters(row)}`;
  });
  return `12:00:01  R -> UBX NAV-PVT,  Size ${frame.length},  'Navigation PVT'\r\n${lines.join("\r\n")}\r\n`;
}

function cArray(frame, index) {
  const lines = rows(frame, 12).map((row) => `  0x${pairs(row).join(", 0x")}, // 12 bytes`);
  return `const uint8_t frame${index}[${frame.length}] = { /* a0 */\n${lines.join("\n")}\n};`;
}

/** Ways in which people write a list of frames as text. */
const SPELLINGS = {
  spaces: each((frame) => pairs(frame).join(" ")),
  "no spaces": each((frame) => frame.toString("hex")),
  "one line": joined((bytes) => pairs(bytes).join(" ")),
  "one word": joined((bytes) => bytes.toString("hex")),
  "0x": joined((bytes) => `0x${pairs(bytes).join(" 0x")}`),
  "0x, unspaced": each((frame) => `0x${pairs(frame).join("0x")}`),
  colours: each((frame) => `\x1b[32m${pairs(frame).join(" ")}\x1b[0m`),
  commas: each((frame) => pairs(frame).join(",")),
  colons: each((frame) => pairs(frame).join(":")),
  dashes: each((frame) => pairs(frame).join("-")),
  escapes: each((frame) => `b"\\x${pairs(frame).join("\\x")}"`),
  "wrapped at 80": joined((bytes) => wrap(pairs(bytes).join(" "), 80)),
  "wrapped at 75": joined((bytes) => wrap(bytes.toString("hex"), 75)),
  "0x, wrapped at 79": joined((bytes) => wrap(`0x${pairs(bytes).join(", 0x")}`, 79)),
  "a byte a line": joined((bytes) => pairs(bytes).join("\n")),
  Arduino: each((frame) => `12:00:01.250 -> ${[...frame].map((byte) => byte.toString(16)).join(" ")}`),
  labels: each((frame) =>
    rows(frame, 30)
      .map((row) => `[2025-01-15 12:00:01] RX: ${pairs(row).join(" ")}`)
      .join("\n"),
  ),
  CSV: (frames) =>
    `time,frame\n${each((frame) => `2025-01-15T12:00:01Z,"${frame.toString("hex")}"`)(frames)}`,
  "C arrays": each(cArray),
  "u-center": each((frame) => uCenter(frame)),
  "u-center, narrow": each((frame) => uCenter(frame, " ")),
  "packet log": each((frame) =>
    JSON.stringify({ t: "2025-01-15T12:00:01Z", bin: frame.toString("hex"), out: false }),
  ),
};

module.exports = { SPELLINGS };
