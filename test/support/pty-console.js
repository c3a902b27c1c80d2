const { SimulatedConsole } = require("../../dist/src/sentiboard/simulator/console");
const { afterTest } = require("./clean-up");
const { Pty } = require("./pty");

/** A simulated board's console on a pseudo-terminal. `rig.lines` has each line that it ran, with the menu. */
function ptyConsole(test, { echoes = true, replyDelayMs = 0 } = {}) {
  const pty = new Pty(test);
  const board = Object.assign(new SimulatedConsole(), { echoes });
  const rig = { pty, board, menus: board.menus, lines: [], onLine: () => {} };
  const execute = board.menus.execute.bind(board.menus);
  board.menus.execute = (line) => {
    rig.lines.push(`${board.menus.menu}: ${line}`);
    const reply = execute(line);
    rig.onLine(line);
    return reply;
  };
  const timers = [];
  const print = (text) => pty.write(Buffer.from(text, "latin1"));
  pty.onData = (bytes) => {
    const { echo, reply } = board.type(bytes);
    if (replyDelayMs === 0) return print(echo + reply);
    print(echo);
    timers.push(setTimeout(print, replyDelayMs, reply));
  };
  afterTest(() => timers.forEach(clearTimeout));
  return rig;
}

module.exports = { ptyConsole };
