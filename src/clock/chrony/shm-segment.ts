import { codeOf, GnssError } from "../../common/errors";
import { errnoError, loadNative } from "../../common/native";

const IPC_CREAT = 0o1000;

let calls: ReturnType<typeof declareCalls> | undefined;

function declareCalls() {
  const feature = "The output to shared memory";
  if (process.platform !== "linux") throw new GnssError("NOT_LINUX", `${feature} works on Linux only.`);
  const native = loadNative(feature);
  return {
    native,
    shmget: native.libc.func("int shmget(int, size_t, int)"),
    shmat: native.libc.func("void *shmat(int, void *, int)"),
    shmdt: native.libc.func("int shmdt(void *)"),
  };
}

function shmget(key: number, size: number, flags: number): number {
  calls ??= declareCalls();
  const id = calls.shmget(key, size, flags) as number;
  if (id < 0) throw errnoError(calls.native, "shmget");
  return id;
}

/** The id of the System V segment with this key, if there is one of `size` bytes or more. */
export function findSegment(key: number, size = 0): number | undefined {
  try {
    return shmget(key, size, 0);
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "EINVAL") return undefined;
    throw error;
  }
}

/** Asks by trial, since the struct that states the size differs from one CPU to the next. */
export function hasSize(key: number, size: number): boolean {
  return findSegment(key, size) !== undefined && findSegment(key, size + 1) === undefined;
}

export function createSegment(key: number, size: number, mode: number): number {
  return shmget(key, size, IPC_CREAT | mode);
}

export interface Segment {
  id: number;
  /** Not to be touched after `detach`. */
  words: Int32Array;
  detach(): void;
}

export function attachSegment(id: number, size: number): Segment {
  const { native, shmat, shmdt } = (calls ??= declareCalls());
  const { koffi } = native;
  const pointer: unknown = shmat(id, null, 0);
  const failure = errnoError(native, "shmat");
  if (BigInt.asIntN(8 * koffi.sizeof("void *"), koffi.address(pointer)) === -1n) throw failure;
  return { id, words: new Int32Array(koffi.view(pointer, size)), detach: () => void shmdt(pointer) };
}
