import { constants, open } from "node:fs/promises";
import { callOffLoop, loadNative } from "../../common/native";

// From linux/i2c-dev.h and linux/i2c.h.
const I2C_SLAVE = 0x0703;
const I2C_RDWR = 0x0707;
const I2C_M_RD = 1;

/** One address on a bus. Failures carry the system's `code`. */
export interface I2cDevice {
  /** One transaction: writes, then, after a repeated start, reads `readLength` bytes if that is not 0. */
  transfer(written: Buffer, readLength: number): Promise<Buffer>;
  /** Only when no transfer is under way. */
  close(): Promise<void>;
}

export type OpenI2c = (path: string, address: number) => Promise<I2cDevice>;

let calls: ReturnType<typeof declareCalls> | undefined;

function declareCalls() {
  const native = loadNative("I2C");
  const { koffi, libc } = native;
  const message = koffi.struct({ addr: "uint16", flags: "uint16", len: "uint16", buf: "void *" });
  const messages = koffi.struct({ msgs: koffi.pointer(message), nmsgs: "uint32" });
  return {
    native,
    withNumber: libc.func("ioctl", "int", ["int", "unsigned long", "unsigned long"]),
    withMessages: libc.func("ioctl", "int", ["int", "unsigned long", koffi.pointer(messages)]),
  };
}

/** Linux's i2c-dev. Every call runs on the thread pool, since a slow device holds the bus. */
export const openI2c: OpenI2c = async (path, address) => {
  const { native, withNumber, withMessages } = (calls ??= declareCalls());
  // The path may be a serial port's by mistake, which must not block or become our terminal.
  const file = await open(path, constants.O_RDWR | constants.O_NONBLOCK | constants.O_NOCTTY);
  try {
    // Transfers name the address themselves, but only this tells whether a kernel driver has it.
    await callOffLoop(native, withNumber, file.fd, I2C_SLAVE, address);
  } catch (error) {
    await file.close();
    throw error;
  }
  const message = (flags: number, buf: Buffer): object => ({ addr: address, flags, len: buf.length, buf });
  const inUse = new Set<object>();
  return {
    async transfer(written, readLength) {
      const read = Buffer.alloc(readLength);
      const msgs = [message(0, written), ...(readLength > 0 ? [message(I2C_M_RD, read)] : [])];
      // The kernel has only the buffers' addresses, which would not keep them from being collected.
      inUse.add(msgs);
      await callOffLoop(native, withMessages, file.fd, I2C_RDWR, { msgs, nmsgs: msgs.length }).finally(() =>
        inUse.delete(msgs),
      );
      return read;
    },
    close: () => file.close(),
  };
};
