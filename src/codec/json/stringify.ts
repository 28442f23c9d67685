import { randomBytes } from "node:crypto";
import { ExactNumber, type Value } from "./value.js";

// The marker is random and never leaves the process, so no input can contain it.
const MARK = `#${randomBytes(12).toString("hex")}`;
const MARKED = new RegExp(`"${MARK}([^"]*)"`, "g");

/** As `JSON.stringify`, with every number's exact digits. */
export function stringifyJson(value: Value | undefined): string {
  ExactNumber.mark = MARK;
  try {
    const json = JSON.stringify(value ?? null);
    return json.includes(MARK) ? json.replace(MARKED, "$1") : json;
  } finally {
    ExactNumber.mark = "";
  }
}

/** Like `stringifyJson`, with indentation. */
export function prettyJson(value: Value | undefined, indent = ""): string {
  if (typeof value !== "object" || value === null || value instanceof ExactNumber) return stringifyJson(value);
  const inner = `${indent}  `;
  const lines = Object.entries(value)
    .filter(([, item]) => item !== undefined)
    .map(
      ([key, item]) => `${inner}${Array.isArray(value) ? "" : `${JSON.stringify(key)}: `}${prettyJson(item, inner)}`,
    );
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  return lines.length > 0 ? `${open}\n${lines.join(",\n")}\n${indent}${close}` : `${open}${close}`;
}
