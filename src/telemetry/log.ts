import { type Logger, pino } from "pino";
import type { ValueObject } from "../codec/json/value.js";
import { RinseError } from "../errors.js";
import type { LogLevel } from "../mapping/config.js";
import { LogOutput } from "./log-output.js";
import type { Scrubber } from "./scrubber.js";

const COLOURS: Record<string, number> = { info: 32, warn: 33, error: 31, fatal: 31 };
const MAX_WARNINGS = 10_000;

export interface Log extends Logger {
  /** For a warning that would otherwise come with every request. `details` may differ from one time to the next. */
  warnOnce(fields: Record<string, string>, message: string, details?: object): void;
  droppedLines(): number;
  /** Waits a moment for the lines so far to be written. */
  written(): Promise<void>;
  /** Waits a moment for the last lines to be written. */
  close(): Promise<void>;
}

/** One JSON object a line, or on a terminal one readable line. */
export function createLog(level: LogLevel, scrubber: Scrubber): Log {
  const output = new LogOutput((lines) => log.warn({ lines }, "The log was blocked, and lines were dropped"));
  const { isTTY } = process.stdout;
  const write = (json: string): void => {
    const line = scrubber.text(json) === json ? json : scrubbed(json, scrubber);
    output.write(isTTY ? readable(line, process.stdout.hasColors()) : line);
  };
  const formatters = { level: (label: string) => ({ level: label }) };
  const log: Logger = pino({ level, base: undefined, timestamp, formatters }, { write });
  const warned = new Set<string>();
  return Object.assign(log, {
    warnOnce(fields: Record<string, string>, message: string, details?: object): void {
      const key = message + JSON.stringify(fields);
      if (warned.has(key) || warned.size >= MAX_WARNINGS) return;
      warned.add(key);
      log.warn({ ...fields, ...details }, message);
    },
    droppedLines: () => output.dropped,
    written: () => output.written(),
    close: () => output.close(),
  });
}

let stamp = { second: 0, text: "" };

/** pino's own timestamp formats a whole date for each line, which costs 2% of a small request. */
function timestamp(): string {
  const now = Date.now();
  const second = Math.floor(now / 1000);
  if (second !== stamp.second) stamp = { second, text: `,"time":"${new Date(now).toISOString().slice(0, -4)}` };
  return `${stamp.text}${String(now % 1000).padStart(3, "0")}Z"`;
}

export const levelOf = (status: number): "error" | "info" => (status >= 500 ? "error" : "info");

/** What the log says of an error. */
export function errorFields(error: unknown): Record<string, string | undefined> {
  if (!(error instanceof RinseError)) return { error: error instanceof Error ? error.stack : String(error) };
  const { internal, cause } = error.details;
  return { error: error.message, cause: internal, stack: cause instanceof Error ? cause.stack : undefined };
}

/** Field by field, so that a short secret cannot damage the JSON. */
function scrubbed(line: string, scrubber: Scrubber): string {
  const { level, time, ...fields } = JSON.parse(line) as ValueObject;
  return `${JSON.stringify({ level, time, ...scrubber.value(fields) })}\n`;
}

/** Values stay JSON unless they are plain words, so that logged text cannot control the terminal. */
function readable(line: string, coloured: boolean): string {
  const { time, level, msg, ...fields } = JSON.parse(line) as Record<string, unknown>;
  const paint = (colour: number, text: string): string => (coloured ? `\x1b[${colour}m${text}\x1b[0m` : text);
  const show = (value: unknown): string =>
    typeof value === "string" && /^[\w./:{}-]+$/.test(value) ? value : JSON.stringify(value);
  const details = Object.entries(fields).map(([key, value]) => `${paint(2, `${key}=`)}${show(value)}`);
  const head = `${paint(2, String(time).slice(11, 23))} ${paint(COLOURS[String(level)] ?? 2, String(level).padEnd(5))}`;
  return `${[head, String(msg).replace(/\p{Cc}/gu, " "), ...details].join(" ")}\n`;
}
