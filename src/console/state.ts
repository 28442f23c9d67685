// What `/console/state` gives, and the page draws.
import type { SideReport } from "../migration/counts.js";
import type { Latency } from "../telemetry/latency.js";

export type Problem = {
  severity: "error" | "warning";
  title: string;
  details: string[];
  /** The route whose exchanges say more. */
  route?: string;
};

export type BackendRow = {
  name: string;
  url: string;
  health: "up" | "down" | "slow" | "checking";
  healthError?: string;
  /** No caller needs it any more. */
  hasMoved: boolean;
  breaker: "closed" | "open" | "half-open";
  running: number;
  limit: number;
  waiting: number;
  /** None without `backend.login`. */
  session?: "signed-in" | "signing-in" | "signed-out" | "refused";
  sessionError?: string;
};

export type Reload = { at: string; isReload: boolean; mistakes: string[]; warnings: string[] };

/** The last hour. Errors are 5xx answers, and rejections 4xx. */
export type Traffic = {
  requests: number;
  errors: number;
  rejections: number;
  /** Of the last five minutes. */
  recent: { requests: number; errors: number; fallbacks: number };
  latency?: Latency;
  /** The oldest first. */
  minutes: { requests: number[]; errors: number[] };
};

export type RouteRow = { route: string; operation: string; traffic?: Traffic };

export type TraceRow = {
  number: number;
  id: string;
  at: string;
  ms: number;
  route: string;
  target: string;
  status: number;
  operations: string[];
  error?: string;
  hasFailed: boolean;
};

export type Stage = "soap" | "shadow" | "split" | "moved";

export type MigrationRow = {
  route: string;
  operation: string;
  stage: Stage;
  percent?: number;
  legacy: number;
  successor: number;
  fallbacks: number;
  compared: number;
  matched: number;
  notCompared: number;
  differences: { pointer: string; count: number }[];
  sides?: { legacy: SideReport; successor: SideReport };
};

export type Migration = { routes: MigrationRow[]; soap: { mapping: string; operation: string; calls: number }[] };

export type State = {
  version: string;
  problems: Problem[];
  backends: BackendRow[];
  reload: Reload;
  /** How many minutes the traffic covers: 60, or fewer after a start. */
  span: number;
  traffic?: Traffic;
  routes: RouteRow[];
  /** None when `trace` is off. */
  traces?: TraceRow[];
  /** None while its counts cannot be read. */
  migration?: Migration;
};
