import { type Wildcard, allows } from "../../contract/xsd/model.js";
import { isKind } from "../../errors.js";
import type { Work } from "../../turns.js";
import { escapeAttribute, escapeText, forbiddenCharacter, isBlank } from "../../xml/escape.js";
import { type QName, Scope, type Tag, isNamed, prefixedName } from "../../xml/names.js";
import { XML, XMLNS } from "../../xml/namespaces.js";
import { parseInTurns } from "../../xml/parse-in-turns.js";
import { StreamParser, type XmlHandler } from "../../xml/stream-parser.js";
import type { Value } from "../json/value.js";
import { DEFAULT_LIMITS } from "../limits.js";
import type { Writing } from "../writing.js";

export interface FragmentRules {
  readonly wildcard: Wildcard;
  /** Whether text may stand beside the elements. */
  readonly mixed: boolean;
  /** The members beside the wildcard, which a fragment must not pose as. */
  readonly reserved: readonly QName[];
}

export function* fragmentMistake(value: Value, rules: FragmentRules): Work<string | undefined> {
  const checker = new FragmentChecker(rules);
  return (yield* parse(value, checker)) ?? checker.mistake;
}

export function* writeFragment(value: Value, writing: Writing): Work<void> {
  const copier = new FragmentCopier();
  const parsing = parse(value, copier);
  for (;;) {
    const step = parsing.next();
    if (step.value) writing.fail(step.value);
    for (const [text, escape] of copier.pending.splice(0)) {
      const rest = writing.escaped(text, escape);
      if (rest) yield* rest;
      if (writing.isDue()) yield;
    }
    if (step.done) return;
    yield;
  }
}

/** Parses the value as XML content, and returns the mistake if there is one. It must declare its own prefixes. */
function* parse(value: Value, handler: XmlHandler): Work<string | undefined> {
  if (typeof value !== "string") return "must be a string of XML";
  try {
    yield* parseInTurns(new StreamParser(handler, DEFAULT_LIMITS.depth), [`<fragment>${value}</fragment>`]);
    return undefined;
  } catch (error) {
    if (isKind(error, "malformed")) return `must be well-formed XML: ${error.message.replace(/ \(at char.*/, "")}`;
    throw error;
  }
}

class FragmentChecker implements XmlHandler {
  mistake?: string;
  /** The scopes of the open elements. The first is the `<fragment>` wrapper's. */
  private readonly scopes: Scope[] = [];

  constructor(private readonly rules: FragmentRules) {}

  open(tag: Tag): void {
    const { scopes } = this;
    this.checkCharacters(prefixedName(tag));
    for (const attribute of tag.attributes) this.checkCharacters(`${prefixedName(attribute)} ${attribute.value}`);
    if (tag.scope !== (scopes.at(-1) ?? Scope.root)) this.checkDeclarations(tag.scope);
    if (scopes.push(tag.scope) !== 2 || this.rules.mixed) return;
    if (this.rules.reserved.some((name) => isNamed(name, tag.namespace, tag.local)))
      this.mistake ??= `must not hold <${tag.local}>, which has a key of its own`;
    if (!allows(this.rules.wildcard, tag.namespace))
      this.mistake ??= `must not hold an element in the namespace "${tag.namespace}"`;
  }

  text(text: string): void {
    this.checkCharacters(text);
    if (this.scopes.length === 1 && !this.rules.mixed && !isBlank(text))
      this.mistake ??= "must be an XML element, not text";
  }

  close(): void {
    this.scopes.pop();
  }

  private checkCharacters(text: string): void {
    const forbidden = forbiddenCharacter(text);
    if (forbidden) this.mistake ??= `has the character ${forbidden}, which XML cannot carry`;
  }

  /** The parser forgives these in replies, but a service's parser would not in a request. */
  private checkDeclarations({ declared }: Scope): void {
    for (const [prefix, namespace] of declared) {
      this.checkCharacters(`${prefix} ${namespace}`);
      if (
        prefix === "xmlns" ||
        namespace === XMLNS ||
        (prefix === "xml") !== (namespace === XML) ||
        (prefix && !namespace)
      )
        this.mistake ??= "must be well-formed XML: it binds a prefix to an empty or reserved namespace";
    }
  }
}

const asMarkup = (text: string): string => text;

/** Writes elements and text anew. A declaration stays on the element that had it. */
class FragmentCopier implements XmlHandler {
  /** What is still to be written, each with the way to escape it. */
  readonly pending: [text: string, escape: (text: string) => string][] = [];
  private readonly tags: Tag[] = [];
  private isInStartTag = false;

  open(tag: Tag): void {
    const outer = this.tags.at(-1);
    this.tags.push(tag);
    if (!outer) return;
    this.markup(`${this.isInStartTag ? ">" : ""}<${prefixedName(tag)}`);
    this.isInStartTag = true;
    if (tag.scope !== outer.scope)
      for (const [prefix, namespace] of tag.scope.declared) this.attribute(`xmlns${prefix && `:${prefix}`}`, namespace);
    for (const attribute of tag.attributes) this.attribute(prefixedName(attribute), attribute.value);
  }

  text(text: string): void {
    if (this.isInStartTag) this.markup(">");
    this.isInStartTag = false;
    this.pending.push([text, escapeText]);
  }

  close(): void {
    const tag = this.tags.pop() as Tag;
    if (this.tags.length > 0) this.markup(this.isInStartTag ? "/>" : `</${prefixedName(tag)}>`);
    this.isInStartTag = false;
  }

  private attribute(name: string, value: string): void {
    this.markup(` ${name}="`);
    this.pending.push([value, escapeAttribute]);
    this.markup('"');
  }

  private markup(text: string): void {
    const last = this.pending.at(-1);
    if (last?.[1] === asMarkup) last[0] += text;
    else this.pending.push([text, asMarkup]);
  }
}
