import { isData } from "../codec/documents/data-shape.js";
import { toJsonNumber } from "../codec/json/decimals.js";
import { type Value, type ValueObject, fromPointer, numberFrom, put, toPointer } from "../codec/json/value.js";
import { isMistake } from "../codec/mistake-texts.js";
import { type Field, findPlace, isList, itemOf, rootPlace } from "../codec/paths.js";
import { keyMistake } from "../codec/plain-xml/keys.js";
import { isPlainXml } from "../codec/plain-xml/shape.js";
import { mistakesInField, takesText, takesTexts, valueOfText, valueOfTexts } from "../codec/texts.js";
import type { Validator } from "../codec/validator.js";
import { builtIn } from "../contract/xsd/built-in-types.js";
import { RinseError, invalidInput } from "../errors.js";
import { expand } from "./files/environment.js";
import type { Setting } from "./files/setting.js";
import { type LoginResult, isLoginSource, misfitOf } from "./login-sources.js";
import { type RequestContext, type Source, looksLikeSource, parseSource, textsOf } from "./sources.js";

/** A constant, a source, or a structure of them, ready to give a value for each request. */
export interface Supplier {
  /** A new value every time, so that hooks may change it. Undefined leaves the member out. */
  readonly supply: (context: RequestContext) => Value | undefined;
  readonly sources: readonly SourceUse[];
  /** The value, when no source is part of it. */
  readonly constant?: Value;
  /** The parts that `$login` fills. `supply` leaves them out, because the session is known only when a call is sent. */
  readonly fromLogin?: readonly LoginUse[];
}

export interface LoginUse {
  /** Where it goes. */
  readonly keys: readonly string[];
  readonly field?: Field;
  /** Where it is in the login's reply. */
  readonly from: readonly string[];
}

export interface SourceUse extends Source {
  /** What it fills, where that is known. */
  readonly field?: Field;
  /** Whether every request must give it, whatever it fills. */
  readonly isRequired?: boolean;
}

export interface ValueRules {
  readonly validator: Validator;
  readonly encoded: boolean;
  /** Where `$login` may be used. */
  readonly login?: LoginResult;
}

// Constants do not look at the request.
const NO_REQUEST = {} as RequestContext;

/** Reads a mapping's value for a field, and reports it when it is not of the field's type. */
export function readSupplier(
  setting: Setting<unknown>,
  field: Field & { readonly required?: boolean },
  rules: ValueRules,
  name: string,
): Supplier {
  const sourcesAt = new Map<string, SourceUse | undefined>();
  const fromLogin: LoginUse[] = [];
  const supply = compile(setting, field, { ...rules, sourcesAt, fromLogin, root: setting });
  const sources = [...sourcesAt.values()].filter((source) => source !== undefined);
  const constant = supply(NO_REQUEST);
  const isLeftOut = constant === undefined || (constant === null && !field.required);
  const mistakes = isLeftOut ? [] : mistakesInField(field, constant, rules.validator, rules.encoded);
  for (const { pointer = "", detail } of mistakes) {
    const keys = fromPointer(pointer);
    if (sourcesAt.has(pointer) || setting.lost(...keys)) continue;
    const message = `"${[name, ...keys].join(".")}" ${detail}`;
    if (isMistake(detail, "unknown")) setting.within(keys).keyError(message);
    else setting.within(keys).error(message);
  }
  return { supply, sources, fromLogin, constant: sourcesAt.size === 0 ? constant : undefined };
}

/** A value that no contract describes, such as an example's body, with its exact digits. */
export function readConstant(setting: Setting<unknown>, field?: Field): Value {
  return compile(setting, field, undefined)(NO_REQUEST) ?? null;
}

interface Compilation extends ValueRules {
  readonly root: Setting<unknown>;
  readonly fromLogin: LoginUse[];
  readonly sourcesAt: Map<string, SourceUse | undefined>;
}

/** Without a `compilation`, a value that starts with `$` is plain text and not a source. */
function compile(
  setting: Setting<unknown>,
  field: Field | undefined,
  compilation: Compilation | undefined,
): Supplier["supply"] {
  const { value } = setting;
  const plain = field && isPlainXml(field.slot.type) ? field : undefined;
  if (Array.isArray(value)) {
    const slot = plain?.slot ?? (field && itemOf(field));
    const items = setting
      .with(value)
      .items()
      .map((item) => compile(item, slot && { slot, repeated: false }, compilation));
    return (context) => items.map((item) => item(context)).filter((item) => item !== undefined);
  }
  if (typeof value === "object" && value !== null) {
    const members = setting
      .with(value as Record<string, unknown>)
      .entries()
      .filter(([key, inner]) => !plain || isWritable(key, inner))
      .map(([key, inner]) => {
        const place = plain ?? (field && findPlace({ ...rootPlace(field.slot), ...field }, key));
        return [key, compile(inner, typeof place === "object" ? place : undefined, compilation)] as const;
      });
    return (context) => {
      const object: ValueObject = {};
      for (const [key, supply] of members) {
        const member = supply(context);
        if (member !== undefined) put(object, key, member);
      }
      return object;
    };
  }
  if (plain) return compile(setting, textIn(plain), compilation);
  const written = setting.origin?.written;
  if (compilation && looksLikeSource(written)) return compileSource(setting, written, field, compilation);
  const constant = scalarOf(setting, field, compilation !== undefined);
  return () => (Array.isArray(constant) ? [...constant] : constant);
}

function isWritable(key: string, setting: Setting<unknown>): boolean {
  const mistake = keyMistake(key);
  if (mistake) setting.keyError(`"${key}" ${mistake}`);
  return !mistake;
}

/** Every simple value of plain XML is a string. */
function textIn({ slot }: Field): Field {
  return { slot: slot.shapes.slot({ ...slot.declaration, type: () => builtIn("string") }), repeated: false };
}

/** The contract decides what a scalar is, not YAML: `007` for a string keeps its zeros. */
export function scalarOf({ value, origin }: Setting<unknown>, field: Field | undefined, takesSources: boolean): Value {
  if (value === null) return null;
  const written = origin?.written ?? String(value);
  const text = typeof value === "string" ? expand(written, takesSources).text : written;
  const isOpen = field && (field.slot.type.kind === "any" || isData(field.slot.type));
  const isTyped = field && !field.repeated && takesText(field.slot) && !isOpen;
  // Only a stand-in gets a value whose variable is not set, and any of the right type will do for it.
  if (isTyped && origin?.isUnset) return valueOfText(field.slot, "0");
  // An example may be wrong on purpose, so only its strings are left as they are.
  if (isTyped && (takesSources || (typeof value !== "string" && typeof valueOfText(field.slot, "0") === "string")))
    return valueOfText(field.slot, text);
  if (typeof value === "number") return numberFrom(toJsonNumber(text) ?? String(value));
  return typeof value === "boolean" ? value : text;
}

function compileSource(
  setting: Setting<unknown>,
  written: string,
  field: Field | undefined,
  compilation: Compilation,
): Supplier["supply"] {
  const keys = setting.path.slice(compilation.root.path.length).map(String);
  const pointer = toPointer(keys);
  if (compilation.login && isLoginSource(written)) {
    compilation.sourcesAt.set(pointer, undefined);
    const from = compilation.login.use(setting, written);
    const misfit = from && field && misfitOf(from, field);
    if (misfit) setting.error(`${written} ${misfit}`);
    else if (from) compilation.fromLogin.push({ keys, field, from: from.keys });
    return () => undefined;
  }
  const source = parseSource(written);
  compilation.sourcesAt.set(pointer, typeof source === "string" ? undefined : { ...source, field });
  if (typeof source === "string") setting.error(source);
  else if (field && !takesTexts(field))
    setting.error(`${written} is text, and cannot fill an object; set one of its members`);
  else if (field) return sourceSupply(source, field, compilation);
  return () => undefined;
}

export function sourceSupply(source: Source, field: Field, { validator, encoded }: ValueRules): Supplier["supply"] {
  return (context) => {
    const texts = context === NO_REQUEST ? [] : textsOf(source, context);
    if (texts.length === 0) return undefined;
    const splits = source.kind !== "query" && source.kind !== "user" && isList(field);
    const value = valueOfTexts(field, splits ? texts.flatMap((text) => text.split(/\s*,\s*/)) : texts);
    const detail =
      value === undefined ? "must be given once" : mistakesInField(field, value, validator, encoded)[0]?.detail;
    if (!detail) return value;
    if (source.kind === "user") throw new RinseError("forbidden", `The caller's ${source.written} ${detail}.`);
    throw invalidInput([{ parameter: source.name, detail }]);
  };
}
