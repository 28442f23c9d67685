const ROUNDS = [
  {
    mix: (x: number, y: number, z: number) => (x & y) | (~x & z),
    add: 0,
    shifts: [3, 7, 11, 19],
    words: "0123456789abcdef",
  },
  {
    mix: (x: number, y: number, z: number) => (x & y) | (x & z) | (y & z),
    add: 0x5a827999,
    shifts: [3, 5, 9, 13],
    words: "048c159d26ae37bf",
  },
  {
    mix: (x: number, y: number, z: number) => x ^ y ^ z,
    add: 0x6ed9eba1,
    shifts: [3, 9, 11, 15],
    words: "084c2a6e195d3b7f",
  },
];

/** RFC 1320. Node's OpenSSL has it only behind a flag. */
export function md4(message: Buffer): Buffer {
  const padded = Buffer.alloc(Math.ceil((message.length + 9) / 64) * 64);
  padded[message.copy(padded)] = 0x80;
  padded.writeBigUInt64LE(BigInt(message.length * 8), padded.length - 8);
  const state = Buffer.from("0123456789abcdeffedcba9876543210", "hex");
  for (let block = 0; block < padded.length; block += 64) {
    let [a, b, c, d] = [state.readInt32LE(0), state.readInt32LE(4), state.readInt32LE(8), state.readInt32LE(12)];
    for (const { mix, add, shifts, words } of ROUNDS)
      for (let step = 0; step < 16; step++) {
        const sum = (a + mix(b, c, d) + padded.readInt32LE(block + 4 * parseInt(words.charAt(step), 16)) + add) | 0;
        const shift = shifts[step % 4] ?? 0;
        [a, b, c, d] = [d, (sum << shift) | (sum >>> (32 - shift)), b, c];
      }
    [a, b, c, d].forEach((word, index) => state.writeInt32LE((state.readInt32LE(4 * index) + word) | 0, 4 * index));
  }
  return state;
}
