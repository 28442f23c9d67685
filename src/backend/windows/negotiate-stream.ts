import { RinseError, messageOf } from "../../errors.js";
import type { Cancellation } from "../cancellation.js";
import { Refusal } from "../outcome.js";
import type { ByteStream, Layer } from "../byte-stream.js";
import type { Protection, SecurityContext } from "./context.js";

const [DONE, ERROR, IN_PROGRESS] = [0x14, 0x15, 0x16];
const MAX_ROUNDS = 8;
/** MS-NNS allows 0xFC30 bytes in a frame, which leaves room for any signature. */
const MAX_WRITE = 0xfb00;
/** What .NET accepts. */
const MAX_FRAME = 64 * 1024;
const STRENGTH = { none: 0, sign: 1, seal: 2 };

export class SignInRefused extends Refusal {
  constructor(internal: string) {
    const advice = "the user name or password is wrong, or the account may not sign in. Check backend.auth.";
    super("bad-reply", `The service refused the gateway's credentials: ${advice} Nothing was sent.`, { internal });
  }
}

/** The handshake of MS-NNS. From then on the connection protects all that it carries. */
export async function negotiateStream(
  connection: ByteStream,
  context: SecurityContext,
  least: Protection,
  cancellation: Cancellation,
): Promise<void> {
  let token = await context.step(undefined, cancellation);
  let isAccepted = false;
  for (let round = 0; !isAccepted; round++) {
    if (round === MAX_ROUNDS) throw failed("the service does not finish it");
    const { length } = (token ??= Buffer.alloc(0));
    connection.write([Buffer.from([context.isComplete ? DONE : IN_PROGRESS, 1, 0, length >> 8, length & 255]), token]);
    const header = await exactly(connection, 5).catch((error: unknown) => {
      // A service may hang up on an answer that it refuses, before its error has left.
      throw round > 0 && !(error instanceof RinseError) ? new SignInRefused(messageOf(error)) : error;
    });
    const type = header.readUInt8();
    if (type < DONE || type > IN_PROGRESS) throw failed("the service does not answer in MS-NNS");
    const payload = await exactly(connection, header.readUInt16BE(3));
    if (type === ERROR) throw new SignInRefused(`MS-NNS error ${payload.subarray(4, 8).toString("hex")}`);
    token = context.isComplete ? undefined : await context.step(payload, cancellation);
    if (context.isComplete && STRENGTH[context.protection] < STRENGTH[least])
      throw failed("the service offers weaker protection than is required");
    isAccepted = type === DONE;
  }
  if (!context.isComplete) throw failed("the service did not prove who it is");
  if (context.protection !== "none") connection.startLayer(new DataFrames(context));
}

function failed(why: string): RinseError {
  return new RinseError("unreachable", `The Windows sign-in failed: ${why}.`);
}

async function exactly(connection: ByteStream, length: number): Promise<Buffer> {
  const bytes = Buffer.alloc(length);
  for (let at = 0; at < length;) at += (await connection.read(length - at)).copy(bytes, at);
  return bytes;
}

class DataFrames implements Layer {
  private rest: Buffer = Buffer.alloc(0);

  constructor(private readonly context: SecurityContext) {}

  encode(parts: readonly Buffer[]): Buffer[] {
    const bytes = Buffer.concat(parts);
    const frames: Buffer[] = [];
    for (let at = 0; at < bytes.length; at += MAX_WRITE) {
      const token = this.context.wrap(bytes.subarray(at, at + MAX_WRITE));
      const size = Buffer.allocUnsafe(4);
      size.writeUInt32LE(token.length);
      frames.push(size, token);
    }
    return frames;
  }

  decode(chunk: Buffer): Buffer[] {
    this.rest = this.rest.length > 0 ? Buffer.concat([this.rest, chunk]) : chunk;
    const messages: Buffer[] = [];
    while (this.rest.length >= 4) {
      const size = this.rest.readUInt32LE();
      if (size > MAX_FRAME) throw new Error(`the service sent an MS-NNS frame of ${size} bytes`);
      if (this.rest.length < 4 + size) break;
      const message = this.context.unwrap(this.rest.subarray(4, 4 + size));
      if (message.length > 0) messages.push(message);
      this.rest = this.rest.subarray(4 + size);
    }
    return messages;
  }
}
