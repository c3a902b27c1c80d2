/** The two 8-bit sums of UBX over `bytes[from..to)`, as they read in a little-endian word. */
export function fletcher(bytes: Uint8Array, from: number, to: number): number {
  let a = 0;
  let b = 0;
  let i = from;
  // Four bytes a step shorten the chain of dependent additions.
  for (; i + 4 <= to; i += 4) {
    const first = bytes[i];
    const second = first + bytes[i + 1];
    const third = second + bytes[i + 2];
    const fourth = third + bytes[i + 3];
    b = (b + (a << 2) + first + second + third + fourth) | 0;
    a = (a + fourth) | 0;
  }
  for (; i < to; i++) {
    a = (a + bytes[i]) | 0;
    b = (b + a) | 0;
  }
  return (a & 0xff) | ((b & 0xff) << 8);
}

const CRC24Q_POLYNOMIAL = 0x1864cfb;

function timesX(value: number): number {
  return value & 0x800000 ? (value << 1) ^ CRC24Q_POLYNOMIAL : value << 1;
}

const CRC24Q_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = timesX(crc);
  return crc;
});

export function crc24qStep(crc: number, byte: number): number {
  return ((crc << 8) & 0xffffff) ^ CRC24Q_TABLE[(crc >> 16) ^ byte];
}

/** The CRC of RTCM 3 and Galileo. It is 0 over a frame that ends in its own right CRC. */
export function crc24q(bytes: Uint8Array, from: number, to: number): number {
  let crc = 0;
  for (let i = from; i < to; i++) crc = crc24qStep(crc, bytes[i]);
  return crc;
}

/** The product of two polynomials, modulo that of the CRC. */
export function crc24qMultiply(a: number, b: number): number {
  let product = 0;
  for (let bit = 23; bit >= 0; bit--) product = timesX(product) ^ ((b >> bit) & 1 ? a : 0);
  return product;
}
