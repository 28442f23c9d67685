import { type Socket, connect, isIP } from "node:net";
import { type SecureContext, connect as connectTls } from "node:tls";
import type { ByteStream, Layer } from "../byte-stream.js";

/** The socket is paused while this much waits to be read. */
const HIGH_WATER = 256 * 1024;
const KEEP_ALIVE_MS = 15_000;

/** A socket with promise-based reads. */
export class TcpConnection implements ByteStream {
  /** Whether the service's host accepted the connection. */
  wasConnected = false;
  /** Called when bytes come, or the connection ends, while nobody reads. */
  onIdleEvent?: () => void;
  private socket: Socket;
  private layer?: Layer;
  private readonly chunks: Buffer[] = [];
  private buffered = 0;
  private hasEnded = false;
  private failure?: unknown;
  private wake?: () => void;
  private onDropped?: (reason: unknown) => void;

  constructor(
    private readonly host: string,
    port: number,
  ) {
    this.socket = connect({ host, port, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS });
    this.socket.once("connect", () => (this.wasConnected = true));
    this.listen();
  }

  /** Whether the connection is open and has no unread bytes. */
  get isQuiet(): boolean {
    return this.buffered === 0 && !this.hasEnded;
  }

  /** Resolves when the service's certificate has been checked. */
  async startTls(secureContext: SecureContext): Promise<void> {
    if (this.buffered > 0) throw new Error("the service sent bytes before the TLS handshake");
    const { host, socket } = this;
    let isSecure = false;
    this.socket = connectTls({ socket, host, servername: isIP(host) ? undefined : host, secureContext }, () => {
      isSecure = true;
      this.changed();
    });
    this.listen();
    while (!isSecure && !this.hasEnded) await this.change();
    if (this.hasEnded) throw this.failure ?? new Error("the service closed the connection");
  }

  startLayer(layer: Layer): void {
    if (this.buffered > 0) throw new Error("the service sent unprotected bytes after the sign-in");
    this.layer = layer;
  }

  onClosed(listener: () => void): void {
    if (this.socket.destroyed) listener();
    else this.socket.once("close", listener);
  }

  /** Calls `onWritten` when the system has all the bytes. A failure shows to the reader instead. */
  write(plain: readonly Buffer[], onWritten?: () => void): void {
    const parts = this.layer && !this.socket.destroyed ? this.layer.encode(plain) : plain;
    this.socket.cork();
    const written = (error?: Error | null): void => {
      if (!error) onWritten?.();
    };
    for (const [index, part] of parts.entries())
      this.socket.write(part, index === parts.length - 1 ? written : undefined);
    this.socket.uncork();
  }

  /** False when the service has closed the connection in good order instead. */
  async hasMore(): Promise<boolean> {
    while (this.isQuiet) await this.change();
    if (this.buffered === 0 && this.failure) throw this.failure;
    return this.buffered > 0;
  }

  /** Reads between one and `most` bytes. */
  async read(most: number): Promise<Buffer> {
    const chunk = this.buffered > 0 || (await this.hasMore()) ? this.chunks.shift() : undefined;
    if (!chunk) throw this.failure ?? new Error("the service closed the connection");
    if (chunk.length > most) this.chunks.unshift(chunk.subarray(most));
    this.buffered -= Math.min(most, chunk.length);
    if (this.buffered < HIGH_WATER) this.socket.resume();
    return chunk.subarray(0, most);
  }

  /** Rejects when the connection is destroyed, for a reader who is waiting for something else. */
  dropped(): Promise<never> {
    return new Promise((_, reject) => (this.onDropped = reject));
  }

  async byte(): Promise<number> {
    return (await this.read(1)).readUInt8();
  }

  /** Closes after these last bytes have left, without waiting for the service. */
  end(last: Buffer): void {
    this.write([last]);
    this.socket.destroySoon();
  }

  /** Discards unread bytes, and fails the reader with this reason. */
  destroy(reason: unknown = new Error("the connection was dropped")): void {
    this.chunks.length = this.buffered = 0;
    this.failure = reason;
    this.socket.destroy();
    this.onDropped?.(reason);
    this.ended();
  }

  private listen(): void {
    const { socket } = this;
    socket.on("data", (chunk: Buffer) => {
      try {
        for (const part of this.layer?.decode(chunk) ?? [chunk]) {
          this.chunks.push(part);
          this.buffered += part.length;
        }
      } catch (error) {
        return this.destroy(error);
      }
      if (this.buffered === 0) return;
      if (this.buffered >= HIGH_WATER) socket.pause();
      this.changed();
    });
    // After an upgrade, only the TLS socket knows whether all has been read.
    const onEnd = (): void => {
      if (socket === this.socket) this.ended();
    };
    socket.on("error", (error) => (this.failure ??= error));
    socket.on("end", onEnd).on("close", onEnd);
  }

  private ended(): void {
    this.hasEnded = true;
    this.changed();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => (this.wake = resolve));
  }

  private changed(): void {
    const notify = this.wake ?? this.onIdleEvent;
    this.wake = undefined;
    notify?.();
  }
}
