/** One RC4 key stream. Node's OpenSSL has it only behind a flag. */
export class Rc4 {
  private readonly box = Uint8Array.from({ length: 256 }, (_, index) => index);
  private i = 0;
  private j = 0;

  constructor(key: Buffer) {
    const { box } = this;
    for (let i = 0, j = 0; i < 256; i++) {
      const held = box[i] ?? 0;
      j = (j + held + key.readUInt8(i % key.length)) & 255;
      box[i] = box[j] ?? 0;
      box[j] = held;
    }
  }

  /** Encrypts or decrypts in place. */
  apply(bytes: Buffer): Buffer {
    const { box } = this;
    let { i, j } = this;
    for (let at = 0; at < bytes.length; at++) {
      const first = box[(i = (i + 1) & 255)] ?? 0;
      const second = box[(j = (j + first) & 255)] ?? 0;
      box[i] = second;
      box[j] = first;
      bytes[at] = (bytes[at] ?? 0) ^ (box[(first + second) & 255] ?? 0);
    }
    this.i = i;
    this.j = j;
    return bytes;
  }
}
