import type { Trace } from "../../telemetry/traces/trace.js";

export type List = "routes" | "traces" | "migration";
export type RouteOrder = "route" | "requests" | "errors" | "latency";

export const FIRST_ROWS = 10;

/** What the operator has chosen on the page. A refresh leaves it alone. */
export interface Choices {
  search: Record<List, string>;
  rows: Record<List, number>;
  routeOrder: RouteOrder;
  traceRoute: string;
  failuresOnly: boolean;
  isPaused: boolean;
  /** The page holds its own copy, so it stays open when the gateway no longer keeps it. */
  opened?: { trace: Trace; exchange?: number } | { error: string };
}

/** The rows whose text has every word of the search, in any case. */
export function matching<T>(rows: readonly T[], search: string, textOf: (row: T) => string): T[] {
  const words = search.toLowerCase().split(/\s+/);
  return rows.filter((row) => {
    const text = textOf(row).toLowerCase();
    return words.every((word) => text.includes(word));
  });
}
