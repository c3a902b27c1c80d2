import { getSystemErrorName } from "node:util";
import type * as KoffiModule from "koffi" with { "resolution-mode": "import" };
import { GnssError, messageOf } from "./errors";

type Koffi = typeof KoffiModule;
type Library = ReturnType<Koffi["load"]>;
export type NativeFunction = ReturnType<Library["func"]>;

export interface Native {
  koffi: Koffi;
  /** The C library that Node.js itself runs on, be it glibc or musl. */
  libc: Library;
}

let native: Native | undefined;

/** Loaded on first use, so that a missing binary disables `feature`, such as "I2C", and nothing else. */
export function loadNative(feature: string): Native {
  try {
    if (!native) {
      // eslint-disable-next-line @typescript-eslint/no-require-imports
      const koffi = require("koffi") as Koffi;
      native = { koffi, libc: koffi.load(null) };
    }
    return native;
  } catch (cause) {
    throw new GnssError(
      "KOFFI_MISSING",
      `${feature} is off because the optional koffi package did not load (${messageOf(cause).split("\n")[0]}). ` +
        'Run "npm install koffi" in the Node-RED user directory, then restart Node-RED. Everything else still works.',
      { cause },
    );
  }
}

/** The error of the C call that has just failed, with a `code` such as "ENXIO", as Node's own have. */
export function errnoError({ koffi }: Native, call: string): NodeJS.ErrnoException {
  const errno = -koffi.errno();
  const code = errno < 0 ? getSystemErrorName(errno) : "UNKNOWN";
  return Object.assign(new Error(`${code} from ${call}`), { code, errno, syscall: call });
}

/** Runs, on the thread pool, a C function that fails by returning -1 and setting errno. */
export function callOffLoop(native: Native, call: NativeFunction, ...values: unknown[]): Promise<number> {
  return new Promise((resolve, reject) => {
    call.async(...values, (error: Error | null, result: number) => {
      if (error) reject(error);
      else if (result === -1) reject(errnoError(native, call.info.name));
      else resolve(result);
    });
  });
}
