const FIRST_SIZE = 16_384;
const SHARDS = 128;
const HASHED_CHARACTERS = 24;

/** A map for millions of keys. A single `Map` of that size blocks the event loop whenever it is resized. */
export class ShardedMap<V extends NonNullable<unknown>> {
  private readonly first = new Map<string, V>();
  private readonly shards: Map<string, V>[] = [];

  get(key: string): V | undefined {
    return this.shards.length === 0
      ? this.first.get(key)
      : (this.shards[shardOf(key)]?.get(key) ?? this.first.get(key));
  }

  set(key: string, value: V): void {
    const map = this.first.size < FIRST_SIZE ? this.first : (this.shards[shardOf(key)] ??= new Map());
    map.set(key, value);
  }
}

/** Shards of equal size would all double at once, so the last gets twice the keys of the first. */
function shardOf(key: string): number {
  let hash = 0;
  for (let at = Math.max(0, key.length - HASHED_CHARACTERS); at < key.length; at++)
    hash = Math.imul(hash ^ key.charCodeAt(at), 0x9e3779b1);
  return Math.floor(SHARDS * Math.log2(1 + (hash >>> 0) / 2 ** 32));
}
