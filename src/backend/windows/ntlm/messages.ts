import { createHash, randomBytes } from "node:crypto";
import type { NtlmAccount } from "../../../mapping/format.js";
import type { ContextOptions, Protection } from "../context.js";
import { Rc4 } from "./rc4.js";
import { responseKey, utf16 } from "./response-key.js";
import { hmacMd5 } from "./sealing.js";

const MAGIC = Buffer.from("NTLMSSP\0");
const [UNICODE, TARGET, SIGN, SEAL, NTLM, ALWAYS_SIGN] = [1, 4, 0x10, 0x20, 0x200, 0x8000];
const [EXTENDED, VERSION, KEY_128, KEY_EXCHANGE] = [0x80000, 0x2000000, 0x20000000, 0x40000000];
const ALWAYS = UNICODE | TARGET | NTLM | ALWAYS_SIGN | EXTENDED | VERSION | KEY_128;
const WANTED = { none: ALWAYS, sign: ALWAYS | KEY_EXCHANGE | SIGN, seal: ALWAYS | KEY_EXCHANGE | SIGN | SEAL };
const PAIR = { end: 0, flags: 6, time: 7, spn: 9, channel: 10 };
const HAS_MIC = 2;
const REVISION = 15;
const FILETIME_EPOCH_MS = 11_644_473_600_000n;

export interface Authentication {
  readonly message: Buffer;
  readonly sessionKey: Buffer;
  readonly protection: Protection;
  readonly exchangesKey: boolean;
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}

/** MS-NLMP 2.2.1.1. */
export function negotiateMessage(protection: Protection): Buffer {
  const empty = Buffer.concat([uint32(0), uint32(40)]);
  return Buffer.concat([MAGIC, uint32(1), uint32(WANTED[protection]), empty, empty, uint32(0), uint32(REVISION << 24)]);
}

/** MS-NLMP 2.2.1.3. Throws when the challenge is broken. */
export function authenticate(
  challenge: Buffer,
  { user: written, password, domain: given }: NtlmAccount,
  options: ContextOptions,
): Authentication {
  if (!challenge.subarray(0, 8).equals(MAGIC) || challenge.length < 32 || challenge.readUInt32LE(8) !== 2)
    throw new Error("the service's token is not an NTLM challenge");
  const [, prefix, user = ""] = /^(?:(.*)\\)?(.*)$/s.exec(written) ?? [];
  const domain = given || prefix || "";
  const flags = challenge.readUInt32LE(20) & WANTED[options.protection];
  const nonce = challenge.subarray(24, 32);
  const pairs = pairsIn(challenge);
  const time = pairs.get(PAIR.time);
  if (time) pairs.set(PAIR.flags, uint32((pairs.get(PAIR.flags)?.readUInt32LE() ?? 0) | HAS_MIC));
  pairs.set(PAIR.spn, utf16(options.spn));
  pairs.delete(PAIR.channel);
  if (options.channelBinding) pairs.set(PAIR.channel, bindingHash(options.channelBinding));
  pairs.set(PAIR.end, Buffer.alloc(0));

  const key = responseKey(user, domain, password);
  const ownNonce = randomBytes(8);
  const info = [...pairs].flatMap(([id, value]) => [uint32(id | (value.length << 16)), value]);
  const blob = Buffer.concat([uint32(0x101), uint32(0), time ?? now(), ownNonce, uint32(0), ...info, uint32(0)]);
  const proof = hmacMd5(key, nonce, blob);
  const baseKey = hmacMd5(key, proof);
  const exchangesKey = (flags & KEY_EXCHANGE) !== 0;
  const sessionKey = exchangesKey ? randomBytes(16) : baseKey;
  const message = authenticateMessage(flags, [
    time ? Buffer.alloc(24) : Buffer.concat([hmacMd5(key, nonce, ownNonce), ownNonce]),
    Buffer.concat([proof, blob]),
    ...[domain, user, ""].map((name) => Buffer.from(name, flags & UNICODE ? "utf16le" : "latin1")),
    exchangesKey ? new Rc4(baseKey).apply(Buffer.from(sessionKey)) : Buffer.alloc(0),
  ]);
  if (time) hmacMd5(sessionKey, negotiateMessage(options.protection), challenge, message).copy(message, 72);
  return { message, sessionKey, exchangesKey, protection: protectionOf(flags) };
}

/** A session without 128-bit keys and extended session security counts as unprotected. */
function protectionOf(flags: number): Protection {
  if (!(flags & EXTENDED && flags & KEY_128)) return "none";
  if (flags & SEAL) return "seal";
  return flags & SIGN ? "sign" : "none";
}

function authenticateMessage(flags: number, values: Buffer[]): Buffer {
  let offset = 88;
  const fields = values.flatMap(({ length }) => [uint32(length * 0x10001), uint32((offset += length) - length)]);
  const [version, mic] = [[uint32(0), uint32(REVISION << 24)], Buffer.alloc(16)];
  return Buffer.concat([MAGIC, uint32(3), ...fields, uint32(flags), ...version, mic, ...values]);
}

function pairsIn(challenge: Buffer): Map<number, Buffer> {
  const pairs = new Map<number, Buffer>();
  if (challenge.length < 48) return pairs;
  const start = challenge.readUInt32LE(44);
  let rest = challenge.subarray(start, start + challenge.readUInt16LE(40));
  while (rest.length >= 4 && rest.readUInt16LE() !== PAIR.end) {
    const end = 4 + rest.readUInt16LE(2);
    if (end > rest.length) throw new Error("the service's NTLM challenge is cut short");
    pairs.set(rest.readUInt16LE(), rest.subarray(4, end));
    rest = rest.subarray(end);
  }
  return pairs;
}

/** The hash of GSSAPI's channel bindings, with no addresses. */
function bindingHash(data: Buffer): Buffer {
  return createHash("md5").update(Buffer.alloc(16)).update(uint32(data.length)).update(data).digest();
}

function now(): Buffer {
  const time = Buffer.alloc(8);
  time.writeBigUInt64LE((BigInt(Date.now()) + FILETIME_EPOCH_MS) * 10_000n);
  return time;
}
