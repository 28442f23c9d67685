import { PLAIN_LENGTH, type Packed, packInto, unpacked } from "../codec/long-text.js";
import { type EnvelopeText, piecesOf } from "../codec/soap/envelope.js";
import { countText, isDue, slicesOf } from "../pace.js";
import { type Work, nextTurn } from "../turns.js";
import { XmlEncoder } from "../xml/encoder.js";

/** A payload too large to hold in memory at once. Its pieces are generated again for each send. */
export interface Pieces {
  readonly length: number;
  pieces(): Iterable<Buffer>;
}

/** What is sent to a service. Its length is known beforehand, because old services need it. */
export type Payload = Buffer | Pieces;

/** Short payloads become one buffer, which leaves in one write. */
export function joined(parts: readonly Payload[]): Payload {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  function* pieces(): Iterable<Buffer> {
    for (const part of parts) yield* Buffer.isBuffer(part) ? [part] : part.pieces();
  }
  return length <= PLAIN_LENGTH ? Buffer.concat([...pieces()], length) : { length, pieces };
}

export function envelopePayload({ start, packed, end }: EnvelopeText): Payload {
  if (!packed) return Buffer.from(start + end);
  return joined([Buffer.from(start), { length: packed.bytes, pieces: () => unpacked(packed) }, Buffer.from(end)]);
}

/** Encodes an envelope in a charset other than UTF-8. All of it is encoded first, to get the Content-Length. */
export function* encodedPayload(text: EnvelopeText, charset: string): Work<Payload> {
  const encoder = new XmlEncoder(charset);
  const plain: Buffer[] = [];
  const packed: Packed = { pieces: [], bytes: 0 };
  let length = 0;
  for (const piece of piecesOf(text)) {
    for (const slice of slicesOf(piece)) {
      const bytes = encoder.encode(slice);
      if ((length += bytes.length) <= PLAIN_LENGTH) plain.push(bytes);
      else packInto(packed, bytes);
      countText(slice.length);
      if (isDue()) yield;
    }
  }
  return joined([...plain, { length: packed.bytes, pieces: () => unpacked(packed) }]);
}

/** Yields to the event loop after each piece, because a fast socket applies no backpressure. */
export async function* paced(payload: Pieces): AsyncIterable<Buffer> {
  for (const piece of payload.pieces()) {
    yield piece;
    await nextTurn();
  }
}
