const { Decoder, FixAssembler } = require("../../dist/src");

/** The positions in a whole log. `receivedAt` makes it a live receiver's. */
function positionsIn(data, { receivedAt, ...options } = {}) {
  const [decoder, assembler] = [new Decoder(), new FixAssembler(options)];
  const messages = [...decoder.push(data), ...decoder.end()];
  return [...messages.flatMap((message) => assembler.push(message, receivedAt)), ...assembler.end()];
}

module.exports = { positionsIn };
