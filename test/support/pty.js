const fs = require("node:fs");
const { join } = require("node:path");
const { afterTest, scratchDirectory } = require("./clean-up");
const { missing } = require("./needs");
const { pause } = require("./wait");

const OPEN_FLAGS = fs.constants.O_RDWR | fs.constants.O_NOCTTY | fs.constants.O_NONBLOCK | 0o2000000; // close on exec
// prettier-ignore
const SPEEDS = { 12: 4800, 13: 9600, 14: 19200, 15: 38400, 4097: 57600, 4098: 115200, 4099: 230400, 4100: 460800, 4103: 921600 };

let libc;
function loadLibc(test) {
  if (process.platform !== "linux") missing(test, "a Linux pseudo-terminal");
  try {
    const library = require("koffi").load("libc.so.6");
    const declarations = [
      "int posix_openpt(int)",
      "int unlockpt(int)",
      "const char *ptsname(int)",
      "int tcgetattr(int, void *)",
      "int tcsetattr(int, int, void *)",
      "void cfmakeraw(void *)",
    ];
    return Object.fromEntries(declarations.map((text) => [/(\w+)\(/.exec(text)[1], library.func(text)]));
  } catch {
    return missing(test, "koffi with glibc");
  }
}

/** The device's end of a serial port. `path` is a link, as udev makes, so it can be unplugged and replugged. */
class Pty {
  received = Buffer.alloc(0);
  onData = () => {};
  /** While true, nothing is taken from the host, so its writes back up. */
  isDeaf = false;

  constructor(test) {
    libc ??= loadLibc(test);
    this.path = join(scratchDirectory(), "port");
    this.plug();
    afterTest(() => this.unplug());
  }

  plug() {
    this.fd = libc.posix_openpt(OPEN_FLAGS);
    libc.unlockpt(this.fd);
    const termios = this.#termios();
    libc.cfmakeraw(termios);
    libc.tcsetattr(this.fd, 0, termios);
    fs.symlinkSync(libc.ptsname(this.fd), this.path);
    this.timer = setInterval(() => this.isDeaf || this.#read(), 2);
  }

  unplug() {
    if (this.fd === undefined) return;
    clearInterval(this.timer);
    fs.rmSync(this.path);
    fs.closeSync(this.fd);
    this.fd = undefined;
  }

  /** The rate that the host has set. */
  get baud() {
    return SPEEDS[this.#termios().readUInt32LE(8) & 0o10017];
  }

  /** Writes are kept in order, and wait for the host to read. */
  write(bytes) {
    return (this.writing = this.#writeAfter(this.writing, bytes));
  }

  async #writeAfter(earlier, bytes) {
    if (earlier) await earlier;
    for (let from = 0, { fd } = this; from < bytes.length && fd !== undefined && fd === this.fd;) {
      try {
        from += fs.writeSync(fd, bytes, from);
      } catch {
        await pause(1);
      }
    }
  }

  #termios() {
    const termios = Buffer.alloc(64);
    libc.tcgetattr(this.fd, termios);
    return termios;
  }

  #read() {
    const buffer = Buffer.allocUnsafe(4096);
    for (;;) {
      let bytes;
      try {
        bytes = Buffer.from(buffer.subarray(0, fs.readSync(this.fd, buffer)));
      } catch {
        return; // Nothing to read, or the host has the port closed.
      }
      this.received = Buffer.concat([this.received, bytes]);
      this.onData(bytes);
    }
  }
}

module.exports = { Pty };
