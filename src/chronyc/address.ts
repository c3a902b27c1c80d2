// Addresses on the wire: 16 bytes, the family, and padding.
import { isIP, SocketAddress } from "node:net";

const ADDRESS_BYTES = 20;
const IPV4 = 1;
const IPV6 = 2;
const UNRESOLVED = 3;

/** Undefined where there is none, as for a reference clock. */
export function readAddress(data: Buffer, offset: number): string | undefined {
  const family = data.readUInt16BE(offset + 16);
  if (family === IPV4) return data.subarray(offset, offset + 4).join(".");
  if (family !== IPV6) return undefined;
  const groups = Array.from({ length: 8 }, (_, group) => data.readUInt16BE(offset + 2 * group).toString(16));
  return new SocketAddress({ address: groups.join(":"), family: "ipv6" }).address;
}

/** A server whose name has not been resolved yet has a number in place of an address. */
export function isUnresolved(data: Buffer, offset: number): boolean {
  return data.readUInt16BE(offset + 16) === UNRESOLVED;
}

/** `address` must be an IP address. */
export function encodeAddress(address: string): Buffer {
  const bytes = Buffer.alloc(ADDRESS_BYTES);
  const isV4 = isIP(address) === 4;
  bytes.set(isV4 ? address.split(".").map(Number) : ipv6Bytes(address));
  bytes.writeUInt16BE(isV4 ? IPV4 : IPV6, 16);
  return bytes;
}

function ipv6Bytes(address: string): number[] {
  const bytesOf = (group: string): number[] =>
    group.includes(".")
      ? group.split(".").map(Number)
      : [parseInt(group, 16) >> 8, parseInt(group, 16) & 0xff];
  const halves = address.replace(/%.*/, "").split("::");
  const [head, tail = []] = halves.map((half) => half.split(":").filter(Boolean).flatMap(bytesOf));
  return [...head, ...Array<number>(16 - head.length - tail.length).fill(0), ...tail];
}

/** The mask and address that match every source. */
export const ALL_SOURCES = Buffer.alloc(2 * ADDRESS_BYTES);

/** The mask and address for "192.0.2.1" or "192.0.2.0/24"; undefined for other text. */
export function encodeSubnet(text: string): Buffer | undefined {
  const [, host = "", prefix] = /^([^/]+)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const width = isIP(host) === 4 ? 32 : 128;
  const bits = Number(prefix ?? width);
  if (!isIP(host) || bits > width) return undefined;
  const address = encodeAddress(host);
  const mask = Buffer.from(address).fill(0, 0, 16);
  for (let bit = 0; bit < bits; bit++) mask[bit >> 3] |= 0x80 >> (bit & 7);
  return Buffer.concat([mask, address]);
}
