const systemError = (code) => Object.assign(new Error(code), { code });

/** A u-blox receiver's I2C port, register by register, as its integration manuals describe it. */
class I2cModel {
  /** The bytes that wait to be read, and the writes that counted as input. */
  output = [];
  inputs = [];
  pointer = 0xff;
  isPresent = true;
  /** Error codes for the next transfers, and changes to the next counts. */
  failures = [];
  countGlitches = [];
  polledAt = [];
  openFiles = 0;
  /** Overlapping transfers, and transfers on a file that is closed. */
  misuses = 0;
  onInput = () => {};
  #isBusy = false;

  get received() {
    return Buffer.concat(this.inputs);
  }

  speak(bytes) {
    this.output.push(...bytes);
  }

  /** Stands in for `openI2c`. */
  open = async (_path, address) => {
    let isOpen = true;
    this.openFiles++;
    return {
      transfer: async (written, readLength) => {
        if (this.#isBusy) this.misuses++;
        this.#isBusy = true;
        await new Promise(setImmediate);
        this.#isBusy = false;
        if (!isOpen) this.misuses++;
        if (address !== 0x42 || !this.isPresent) throw systemError("EREMOTEIO");
        if (this.failures.length > 0) throw systemError(this.failures.shift());
        this.#write(written);
        return this.#read(readLength);
      },
      close: async () => {
        isOpen = false;
        this.openFiles--;
      },
    };
  };

  #write(bytes) {
    if (bytes.length === 1) return void (this.pointer = bytes[0]);
    this.inputs.push(Buffer.from(bytes));
    this.onInput(bytes);
  }

  #read(length) {
    let count = this.output.length;
    if (length > 0 && this.pointer === 0xfd) {
      this.polledAt.push(performance.now());
      count = this.countGlitches.shift()?.(count) ?? count;
    }
    return Buffer.alloc(length).map(() => {
      if (this.pointer === 0xff) return this.output.shift() ?? 0xff;
      return { 0xfd: count >> 8, 0xfe: count & 0xff }[this.pointer++] ?? 0;
    });
  }
}

module.exports = { I2cModel, systemError };
