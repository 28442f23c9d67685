import type { ErrorObject } from "ajv";
import { fromPointer } from "../../codec/json/value.js";
import { didYouMean, quote, suggestion } from "../../text.js";
import type { SourceFile } from "./source-file.js";

const NAMES_OF_TYPES: Record<string, string> = {
  object: "a set of keys",
  array: "a list",
  string: "text",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
};

/** Reports one of Ajv's errors in plain words, unless another error in `all` explains it better. */
export function reportSchemaError(file: SourceFile, error: ErrorObject, all: readonly ErrorObject[]): void {
  const { keyword, instancePath, params, parentSchema } = error;
  const path = fromPointer(instancePath);
  const keys = Object.keys(parentSchema?.properties ?? {}).filter((key) => key !== "$schema");
  const here = all.filter((other) => other.instancePath === instancePath);
  if (keyword === "additionalProperties") {
    const key = String(params.additionalProperty);
    file.report([...path, key], "key", `unknown key ${quote(key)}${adviceOnKey(key, keys)}`);
  } else if (keyword === "required" || keyword === "dependencies") {
    const key = String(params.missingProperty);
    const isMisspelt = here.some((other) => didYouMean(String(other.params.additionalProperty), [key]));
    if (!isMisspelt)
      file.report(path, "key", `the key "${key}" is missing${key === "version" ? "; add: version: 1" : ""}`);
  } else if (here.find((other) => !/^(additionalProperties|required)$/.test(other.keyword)) === error) {
    const name = path.findLast((step) => !/^\d+$/.test(step));
    const subject = name === undefined ? "the file" : `${name === path.at(-1) ? "" : "an item of "}${quote(name)}`;
    file.report(path, "value", `${subject} ${demandOf(error, keys)}`);
  }
}

function adviceOnKey(key: string, keys: readonly string[]): string {
  if (/^\w+ \//.test(key)) return "; a route is indented one step under routes";
  if (keys.includes("onSerializing") && /^(omit|default|set|run)$/.test(key))
    return `; it belongs in a hook, as in onSerializing: [{ ${key}: … }]`;
  return suggestion(key, keys);
}

function adviceOnType(wanted: readonly string[], data: unknown): string {
  if (data === null) return `, and is empty${wanted.includes("object") ? "; indent its keys under it" : ""}`;
  if (wanted.includes("array")) return typeof data === "object" ? '; start each item with "- "' : "; put it in [ ]";
  if (wanted.includes("object") && Array.isArray(data)) return ', not a list; take away the "- "';
  if (wanted.includes("object") && /\S:\S/.test(String(data))) return "; a colon needs a space after it";
  return wanted.includes("integer") && typeof data === "string" && /^\d+$/.test(data) ? ", without quotes" : "";
}

function demandOf({ keyword, params, parentSchema, data, message }: ErrorObject, keys: string[]): string {
  switch (keyword) {
    case "type": {
      const types = String(params.type).split(",");
      return `must be ${types.map((type) => NAMES_OF_TYPES[type]).join(" or ")}${adviceOnType(types, data)}`;
    }
    case "enum":
      return `cannot be ${quote(String(data))}${suggestion(String(data), params.allowedValues as string[])}`;
    case "const":
      return `must be ${String(params.allowedValue)}; a higher one needs a newer rinse`;
    case "pattern":
      return String(parentSchema?.patternErrorMessage);
    case "minimum":
    case "maximum":
      return `must be at ${keyword === "minimum" ? "least" : "most"} ${String(params.limit)}`;
    case "minLength":
    case "minItems":
      return "must not be empty";
    case "minProperties":
    case "maxProperties":
      if (keys.length === 0) return "must not be empty";
      return `takes ${parentSchema?.maxProperties ? "exactly" : "at least"} one of ${keys.join(", ")}`;
    default:
      return message ?? "is not valid";
  }
}
