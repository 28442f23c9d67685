import type { Transform } from "node:stream";
import { createBrotliDecompress, createInflateRaw, createUnzip } from "node:zlib";
import { quote } from "../text.js";
import { badReply, checkReplySize } from "./failures.js";
import { type Headers, type ReplySink, headerOf } from "./transport.js";

interface Unpacking {
  readonly stream: Transform;
  readonly finished: Promise<void>;
}

/** Decompresses a reply for another sink. The size limit applies both before and after decompression. */
export class Decompression<T> implements ReplySink<T> {
  private encoding = "";
  private unpacking?: Unpacking;
  private received = 0;

  constructor(
    private readonly inner: ReplySink<T>,
    private readonly limit: number,
  ) {}

  start(status: number, headers: Headers): void {
    this.inner.start(status, headers);
    this.encoding = headerOf(headers, "content-encoding")?.trim().toLowerCase() ?? "";
    // Some services put their charset here.
    if (/^(identity|none|utf-?8|iso-.*)$/.test(this.encoding)) this.encoding = "";
    if (!/^(|(x-)?gzip|deflate|br)$/.test(this.encoding))
      throw badReply(`it has the unknown Content-Encoding ${quote(this.encoding)}`);
    checkReplySize(Number(headerOf(headers, "content-length") ?? 0), this.limit);
  }

  write(bytes: Buffer): void | Promise<void> {
    this.received += bytes.length;
    checkReplySize(this.received, this.limit);
    if (!this.encoding) return this.inner.write(bytes);
    if (bytes.length === 0) return undefined;
    const { stream, finished } = (this.unpacking ??= this.open(bytes));
    // zlib never consumes bytes that follow the compressed data, so this write may never call back.
    return Promise.race([finished, new Promise<void>((resolve) => stream.write(bytes, () => resolve()))]);
  }

  end(): T | Promise<T> {
    this.unpacking?.stream.end();
    return this.unpacking ? this.unpacking.finished.then(() => this.inner.end()) : this.inner.end();
  }

  private open(start: Buffer): Unpacking {
    const stream = unpackerFor(this.encoding, start);
    const finished = this.passOn(stream);
    // Nothing awaits this between writes, so a failure would be an unhandled rejection.
    finished.catch(() => {});
    return { stream, finished };
  }

  private async passOn(stream: Transform): Promise<void> {
    let unpacked = 0;
    try {
      for await (const bytes of stream as AsyncIterable<Buffer>) {
        checkReplySize((unpacked += bytes.length), this.limit);
        await this.inner.write(bytes);
      }
    } catch (error) {
      throw error === stream.errored ? badReply("its compressed content is damaged or cut short") : error;
    }
  }
}

function unpackerFor(encoding: string, [first = 0]: Buffer): Transform {
  if (encoding === "br") return createBrotliDecompress();
  // IIS sends "deflate" without the zlib header that the name calls for.
  const hasHeader = first === 0x1f || (first & 0x8f) === 0x08;
  return hasHeader ? createUnzip() : createInflateRaw();
}
