import { readFileSync } from "node:fs";
import { Ajv, type ErrorObject, type ValidateFunction } from "ajv";
import { fromPointer, toPointer } from "../../codec/json/value.js";
import { cached } from "../../collections.js";
import { nearMiss } from "./near-miss.js";
import { reportSchemaError } from "./schema-errors.js";
import { Setting } from "./setting.js";
import type { SourceFile } from "./source-file.js";

type Format = "mapping" | "gateway";
type Holder = Record<string, unknown>;

const validators = new Map<Format, ValidateFunction>();

/** Sections that mean the same when all their lines are commented out. An empty `auth` or `access` is never one. */
const MAY_BE_EMPTY = /^\/(backend|faults|types|routes|limits|log)$/;

/** Where a number may stand for its text, editors take it as it is. Here it must not fit, so that it is read as written. */
function scalarsAsText(key: string, value: unknown): unknown {
  return key === "type" && Array.isArray(value)
    ? value.filter((type) => type !== "number" && type !== "boolean")
    : value;
}

/** The schemas that editors use are the ones that the loader uses. */
function validatorFor(format: Format): ValidateFunction {
  return cached(validators, format, () => {
    const schema: object = JSON.parse(
      readFileSync(new URL(`../../../schema/${format}.schema.json`, import.meta.url), "utf8"),
      scalarsAsText,
    );
    // A file is checked once, so optimising the generated code costs more than it saves.
    const options = { strict: false, meta: false, validateSchema: false, inlineRefs: false, code: { optimize: false } };
    return new Ajv({ ...options, allErrors: true, verbose: true }).compile(schema);
  });
}

/** Reports all that breaks the schema and takes it out, so that the rest of the file can still be checked. */
export function checkAgainstSchema<T>(file: SourceFile, format: Format): Setting<T> | undefined {
  if (file.data === undefined) return undefined;
  const validate = validatorFor(format);
  const errors = (): ErrorObject[] =>
    validate(file.data)
      ? []
      : (validate.errors ?? []).filter(({ keyword, data }) => keyword !== "if" && data !== undefined);
  let remaining: ErrorObject[];
  let mended: ErrorObject[];
  do {
    for (const error of errors()) if (error.keyword === "type") coerce(file, error);
    remaining = errors();
    mended = remaining.filter((error) => mend(file, error));
  } while (mended.length > 0);
  for (const error of remaining) if (!file.spoiled.has(error.instancePath)) reportSchemaError(file, error, remaining);
  for (const pointer of file.spoiled) replace(file, fromPointer(pointer), undefined);
  if (format === "mapping") replace(file, ["version"], 1);
  for (remaining = errors(); remaining.length > 0; remaining = errors()) {
    for (const { instancePath, params } of remaining) {
      const extra = params.additionalProperty as string | undefined;
      if (!instancePath && extra === undefined) return undefined;
      const path = [...fromPointer(instancePath), ...(extra === undefined ? [] : [extra])];
      replace(file, path, undefined);
      file.spoiled.add(toPointer(path));
    }
  }
  return new Setting(file, [], file.data as T);
}

/** Reports a key or a word that is plainly misspelt, and puts the right one in its place. */
function mend(file: SourceFile, error: ErrorObject): boolean {
  const { keyword, instancePath, params, parentSchema, data } = error;
  const path = fromPointer(instancePath);
  if (keyword === "enum" && !file.spoiled.has(instancePath)) {
    const meant = nearMiss(String(data), (params.allowedValues as unknown[]).map(String));
    if (meant === undefined || !params.allowedValues.includes(meant)) return false;
    reportSchemaError(file, error, [error]);
    replace(file, path, meant);
    return true;
  }
  if (keyword !== "additionalProperties") return false;
  const [holder, key] = [data as Holder, String(params.additionalProperty)];
  const meant = nearMiss(key, Object.keys(parentSchema?.properties ?? {}));
  if (meant === undefined || Object.hasOwn(holder, meant)) return false;
  reportSchemaError(file, error, [error]);
  holder[meant] = holder[key];
  delete holder[key];
  file.respell([...path, key], [...path, meant]);
  return true;
}

function replace(file: SourceFile, path: readonly string[], value: unknown): void {
  const holder = path
    .slice(0, -1)
    .reduce((outer, key) => outer?.[key] as Holder | undefined, file.data as Holder | undefined);
  const key = path.at(-1);
  if (typeof holder !== "object" || holder === null || key === undefined) return;
  if (value === undefined) delete holder[key];
  else holder[key] = value;
}

/** `password: 007` is the text 007, and `retries: ${RETRIES}` is a number. */
function coerce(file: SourceFile, { instancePath, params, data }: ErrorObject): void {
  const wanted = String(params.type).split(",");
  const origin = file.origins.get(instancePath);
  const become = (value: unknown): void => replace(file, fromPointer(instancePath), value);
  if (data === null && MAY_BE_EMPTY.test(instancePath)) become(undefined);
  else if (wanted.includes("string") && (typeof data === "number" || typeof data === "boolean"))
    become(origin?.written ?? String(data));
  else if (typeof data !== "string" || !(origin?.isSubstituted || instancePath === "/version")) return;
  else if (wanted.includes("boolean") && /^(true|false)$/.test(data)) become(data === "true");
  else if (/integer|number/.test(wanted.join()) && /^\d+(\.\d+)?$/.test(data)) become(Number(data));
}
