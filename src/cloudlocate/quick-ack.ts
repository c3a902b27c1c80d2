import { loadNative, type NativeFunction } from "../common/native";

// From Linux's netinet/in.h and netinet/tcp.h.
const IPPROTO_TCP = 6;
const TCP_QUICKACK = 12;
const ON = Int32Array.of(1);

let setsockopt: NativeFunction | null | undefined;

function declareCall(): NativeFunction | null {
  if (process.platform !== "linux") return null;
  try {
    return loadNative("A quick acknowledgement").libc.func(
      "int setsockopt(int, int, int, const void *, uint32_t)",
    );
  } catch {
    return null;
  }
}

/**
 * Makes TCP acknowledge what has arrived now, and not 40 ms later. A broker that uses Nagle's algorithm, as Mosquitto
 * does by default, holds its next packet until then. Without Linux and koffi it does nothing, which is only slower.
 */
export function acknowledgeNow(socket: object): void {
  if (setsockopt === undefined) setsockopt = declareCall();
  // Node.js has no public way to the descriptor.
  const fd = (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
  if (fd >= 0) setsockopt?.(fd, IPPROTO_TCP, TCP_QUICKACK, ON, ON.byteLength);
}
