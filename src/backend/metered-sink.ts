import { type Headers, type ReplySink, headerOf } from "./transport.js";

/** Reserves memory for more bytes of a reply. Returns a promise if the reply has to wait. */
export type Reserve = (bytes: number) => Promise<void> | undefined;

/** Pauses a reply until the memory budget has room. A reply with a Content-Length reserves all of it at once. */
export class MeteredSink<T> implements ReplySink<T> {
  private declared = 0;
  private received = 0;
  private reserved = 0;

  constructor(
    private readonly inner: ReplySink<T>,
    private readonly reserve: Reserve,
    private readonly limit: number,
  ) {}

  start(status: number, headers: Headers): void {
    this.declared = Math.min(Number(headerOf(headers, "content-length")) || 0, this.limit);
    this.inner.start(status, headers);
  }

  write(bytes: Buffer): void | Promise<void> {
    this.received += bytes.length;
    const more = Math.max(this.declared, this.received) - this.reserved;
    this.reserved += more;
    const room = more > 0 ? this.reserve(more) : undefined;
    return room ? room.then(() => this.inner.write(bytes)) : this.inner.write(bytes);
  }

  end(): T | Promise<T> {
    return this.inner.end();
  }
}
