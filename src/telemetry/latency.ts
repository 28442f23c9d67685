// Times are counted in buckets, each 1.41 times as wide as the one before, from 0.25 ms to a minute. The numbers of
// the buckets are kept in Redis, so their bounds must not change.

export const BUCKETS = 37;
const FIRST_BOUND_MS = 0.25;

/** In milliseconds. */
export type Latency = { median: number; p95: number };

export function bucketOf(ms: number): number {
  return Math.min(Math.max(Math.ceil(2 * Math.log2(ms / FIRST_BOUND_MS)), 0), BUCKETS - 1);
}

/** Estimates from the count in each bucket. None when nothing was counted. */
export function latencyOf(counts: readonly number[]): Latency | undefined {
  const total = counts.reduce((sum, count) => sum + count, 0);
  const quantile = (share: number): number => {
    let [rank, bucket] = [Math.ceil(share * total), 0];
    while (rank > (counts[bucket] ?? Infinity)) rank -= counts[bucket++] ?? 0;
    const within = (rank - 0.5) / (counts[bucket] ?? 1);
    return Number((FIRST_BOUND_MS * 2 ** ((bucket - 1 + within) / 2)).toPrecision(2));
  };
  return total > 0 ? { median: quantile(0.5), p95: quantile(0.95) } : undefined;
}
