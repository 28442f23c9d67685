import { checkReplySize } from "./failures.js";
import type { Headers, ReplySink } from "./transport.js";

export interface WholeReply {
  readonly status: number;
  readonly headers: Headers;
  readonly bytes: Buffer;
}

/** Keeps a reply as it is, up to a limit. */
export class BufferSink implements ReplySink<WholeReply> {
  private status = 0;
  private headers: Headers = {};
  private readonly chunks: Buffer[] = [];
  private size = 0;

  constructor(private readonly limit: number) {}

  start(status: number, headers: Headers): void {
    [this.status, this.headers] = [status, headers];
  }

  write(bytes: Buffer): void {
    this.size += bytes.length;
    checkReplySize(this.size, this.limit);
    this.chunks.push(bytes);
  }

  end(): WholeReply {
    return { status: this.status, headers: this.headers, bytes: Buffer.concat(this.chunks) };
  }
}
