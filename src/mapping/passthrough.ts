import { isUrl } from "../contract/fetch.js";
import type { Port } from "../contract/model.js";
import { suggestion } from "../text.js";
import type { Setting } from "./files/setting.js";
import type { WrittenMapping } from "./format.js";
import { type PathPattern, parsePattern } from "./routes/pattern.js";

/** Where old SOAP clients call, and what they may. */
export interface Passthrough {
  readonly pattern: PathPattern;
  readonly operations: ReadonlySet<string>;
}

export function readPassthrough(mapping: Setting<WrittenMapping>, port: Port, url: string): Passthrough | undefined {
  const soap = mapping.get("soap");
  if (!soap) return undefined;
  const { path, operations } = soap.value;
  if (url && !isUrl(url))
    soap.keyError(
      "SOAP clients can be passed through to an HTTP service only; remove soap, or use an HTTP backend.url",
    );
  for (const name of operations === "all" ? [] : (soap.get("operations")?.with(operations).items() ?? [])) {
    if (!port.operations.has(name.value))
      name.error(`unknown operation "${name.value}"${suggestion(name.value, port.operations.keys())}`);
  }
  const pattern = /[{}]/.test(path) ? "this path cannot have placeholders" : parsePattern(path, "");
  if (typeof pattern === "string") return soap.get("path")?.error(pattern);
  return { pattern, operations: new Set(operations === "all" ? port.operations.keys() : operations) };
}
