import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { Rc4 } from "./rc4.js";

const SIGNATURE_BYTES = 16;

export function hmacMd5(key: Buffer, ...parts: Buffer[]): Buffer {
  const hmac = createHmac("md5", key);
  for (const part of parts) hmac.update(part);
  return hmac.digest();
}

/** One direction of a session, with extended session security and 128-bit keys (MS-NLMP 3.4). */
export class Sealing {
  private readonly signingKey: Buffer;
  private readonly stream: Rc4;
  private sequence = 0;

  constructor(
    sessionKey: Buffer,
    direction: "client-to-server" | "server-to-client",
    private readonly mode: { readonly seals: boolean; readonly exchangesKey: boolean },
  ) {
    const keyFor = (use: string): Buffer =>
      createHash("md5").update(sessionKey).update(`session key to ${direction} ${use} key magic constant\0`).digest();
    this.signingKey = keyFor("signing");
    this.stream = new Rc4(keyFor("sealing"));
  }

  wrap(message: Buffer): Buffer {
    const body = this.crypted(message);
    return Buffer.concat([this.signatureOf(message), body]);
  }

  unwrap(token: Buffer): Buffer {
    const message = this.crypted(token.subarray(SIGNATURE_BYTES));
    if (
      token.length < SIGNATURE_BYTES ||
      !timingSafeEqual(this.signatureOf(message), token.subarray(0, SIGNATURE_BYTES))
    )
      throw new Error("a frame from the service failed its NTLM signature check");
    return message;
  }

  private crypted(bytes: Buffer): Buffer {
    return this.mode.seals ? this.stream.apply(Buffer.from(bytes)) : bytes;
  }

  private signatureOf(message: Buffer): Buffer {
    const signature = Buffer.allocUnsafe(SIGNATURE_BYTES);
    signature.writeUInt32LE(1);
    signature.writeUInt32LE(this.sequence++ >>> 0, 12);
    hmacMd5(this.signingKey, signature.subarray(12), message).copy(signature, 4, 0, 8);
    if (this.mode.exchangesKey) this.stream.apply(signature.subarray(4, 12));
    return signature;
  }
}
