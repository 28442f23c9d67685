/** Signs or encrypts the bytes of a connection. */
export interface Layer {
  encode(parts: readonly Buffer[]): Buffer[];
  /** Gives what is complete so far, and throws when that fails its check. */
  decode(chunk: Buffer): Buffer[];
}

/** A connection, as a sign-in that goes on to protect it sees it. */
export interface ByteStream {
  /** Reads between one and `most` bytes. */
  read(most: number): Promise<Buffer>;
  write(parts: readonly Buffer[]): void;
  startLayer(layer: Layer): void;
}
