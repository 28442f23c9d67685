import type { Call } from "./calls.js";
import type { OperationView } from "./view.js";

/** What a route gets besides what inference gives it. Values and lines are YAML. */
export interface RouteExtras {
  readonly comments: readonly string[];
  readonly input: readonly [path: string, value: string][];
  readonly soapHeaders: readonly [path: string, value: string][];
  readonly lines: readonly string[];
}

/** What inference is shown of a port, and what is written around its routes. */
export interface Advice {
  readonly views: readonly OperationView[];
  /** The operations that should have no route, each with the reason. */
  readonly leftOut: ReadonlyMap<string, string>;
  readonly hasPlural: (word: string) => boolean;
  clean(calls: readonly Call[]): readonly Call[];
  backendLines(): string[];
  faultLines(): string[];
  typeLines(): string[];
  extrasOf(call: Call): RouteExtras;
}

/** Takes the contract as it is. */
export function noAdvice(views: readonly OperationView[]): Advice {
  return {
    views,
    leftOut: new Map(),
    hasPlural: () => true,
    clean: (calls) => calls,
    backendLines: () => [],
    faultLines: () => [],
    typeLines: () => [],
    extrasOf: () => ({ comments: [], input: [], soapHeaders: [], lines: [] }),
  };
}
